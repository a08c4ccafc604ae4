// Copies a block through pointers.
#include <stdint.h>

uint8_t Source[600];
uint8_t Target[600];

void copy_bytes(uint8_t *to, const uint8_t *from, uint16_t count) {
  while (count != 0) {
    to[0] = from[0];
    to++;
    from++;
    count--;
  }
}

void run(void) {
  copy_bytes(&Target[0], &Source[0], 500);
  copy_bytes(&Target[520], &Source[10], 80);
}
