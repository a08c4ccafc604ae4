// 16-bit division, by divisors of every length.
#include <stdint.h>

uint16_t Dividends[64];
uint16_t Divisors[64];

void run(void) {
  for (uint8_t i = 0; i < 64; i++) {
    Dividends[i] /= Divisors[i] >> (i & 15) | 1;
  }
}
