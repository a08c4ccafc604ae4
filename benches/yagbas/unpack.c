// Run-length decompression. A code's top bit tells a run from literal bytes.
#include <stdint.h>

uint8_t Packed[1100];
uint8_t Unpacked[1024];

void unpack(uint8_t *to, const uint8_t *from, uint8_t codes) {
  while (codes != 0) {
    uint8_t code = *from++;
    uint8_t count = (code & 15) + 1;
    if (code & 0x80) {
      uint8_t byte = *from++;
      while (count != 0) { *to++ = byte; count--; }
    } else {
      while (count != 0) { *to++ = *from++; count--; }
    }
    codes--;
  }
}

void run(void) {
  unpack(&Unpacked[0], &Packed[0], 64);
}
