// CRC-16/CCITT, a bit at a time.
#include <stdint.h>

uint8_t Bytes[200];
uint16_t Crc;

void run(void) {
  uint16_t crc = 0xFFFF;
  for (uint8_t i = 0; i < 200; i++) {
    crc ^= (uint16_t)Bytes[i] << 8;
    for (uint8_t bit = 0; bit < 8; bit++) {
      if (crc & 0x8000) crc = crc << 1 ^ 0x1021; else crc <<= 1;
    }
  }
  Crc = crc;
}
