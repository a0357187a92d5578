#include "apexLib.h"
