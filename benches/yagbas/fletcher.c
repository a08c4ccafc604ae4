// Fletcher's checksum, with sums that wrap.
#include <stdint.h>

uint8_t Bytes[512];
uint16_t Sum;

void run(void) {
  uint8_t low = 0;
  uint8_t high = 0;
  for (uint16_t i = 0; i < 512; i++) {
    low += Bytes[i];
    high += low;
  }
  Sum = (uint16_t)high << 8 | low;
}
