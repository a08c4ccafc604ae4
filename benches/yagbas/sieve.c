// The sieve of Eratosthenes.
#include <stdint.h>

uint8_t Composite[1000];
uint8_t Primes;

void run(void) {
  for (uint16_t n = 0; n < 1000; n++) Composite[n] = 0;
  uint8_t primes = 0;
  for (uint16_t n = 2; n < 1000; n++) {
    if (Composite[n] == 0) {
      primes++;
      for (uint16_t k = n + n; k < 1000; k += n) Composite[k] = 1;
    }
  }
  Primes = primes;
}
