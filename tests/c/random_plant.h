/* Seeded random plants and actions, given alike to a model and to the rig's kernel. */
#ifndef TESTS_RANDOM_PLANT_H
#define TESTS_RANDOM_PLANT_H

#include "reference.h"

uint32_t random_below(uint32_t bound);

/* Seeds the generator, then wires and starts both in the rig's order. Neither is settled. */
void start_random_plant(model *plant, uint64_t plant_seed, uint64_t shuffling_seed);
/* Does one thing to both, and does not settle. */
void act_at_random(model *plant);

#endif
