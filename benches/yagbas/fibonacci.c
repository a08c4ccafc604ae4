// Recursion.
#include <stdint.h>

uint16_t Result;

uint16_t fibonacci(uint8_t n) {
  if (n < 2) return n;
  return fibonacci(n - 1) + fibonacci(n - 2);
}

void run(void) {
  Result = fibonacci(15);
}
