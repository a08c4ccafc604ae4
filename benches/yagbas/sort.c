// Insertion sort.
#include <stdint.h>

uint8_t Keys[64];

void run(void) {
  for (uint8_t i = 1; i < 64; i++) {
    uint8_t key = Keys[i];
    uint8_t j = i;
    while (j > 0 && Keys[(uint8_t)(j - 1)] > key) {
      Keys[j] = Keys[(uint8_t)(j - 1)];
      j--;
    }
    Keys[j] = key;
  }
}
