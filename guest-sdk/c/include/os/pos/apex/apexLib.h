#include "../../../apex/apexLib.h"
