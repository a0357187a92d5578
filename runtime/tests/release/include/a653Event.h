#include "a653Lib.h"
