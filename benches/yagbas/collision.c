// Counts the pairs of boxes that overlap.
#include <stdbool.h>
#include <stdint.h>

struct Box { uint8_t x, y, width, height; } Boxes[24];
uint16_t Hits;

bool overlap(const struct Box *p, const struct Box *q) {
  return p->x < (uint8_t)(q->x + q->width) && q->x < (uint8_t)(p->x + p->width) &&
    p->y < (uint8_t)(q->y + q->height) && q->y < (uint8_t)(p->y + p->height);
}

void run(void) {
  uint16_t hits = 0;
  for (uint8_t i = 0; i < 24; i++) {
    for (uint8_t j = i + 1; j < 24; j++) {
      if (overlap(&Boxes[i], &Boxes[j])) hits++;
    }
  }
  Hits = hits;
}
