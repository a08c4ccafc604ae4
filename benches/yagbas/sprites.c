// Moves actors, bounces them off the edges, and writes their sprites.
#include <stdint.h>

struct Actor { uint8_t x, y; int8_t dx, dy; uint8_t tile; } Actors[40];
struct Entry { uint8_t y, x, tile, flags; } Entries[40];

void run(void) {
  for (uint8_t i = 0; i < 40; i++) {
    struct Actor *actor = &Actors[i];
    struct Entry *entry = &Entries[i];
    actor->x += actor->dx;
    if (actor->x >= 160) actor->dx = -actor->dx;
    actor->y += actor->dy;
    if (actor->y >= 144) actor->dy = -actor->dy;
    entry->y = actor->y + 16;
    entry->x = actor->x + 8;
    entry->tile = actor->tile;
    entry->flags = actor->dx < 0 ? 0x20 : 0;
  }
}
