#define CIDC_ISA avx2_5
#define CIDC_SPAN 5
#include "road/builds/avx2.h"
