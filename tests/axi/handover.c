/* Clears a result, queues, finishes, and prints it. A thread plays the core: like a DMA, it writes
 * where the compiler cannot see. */
#include <pthread.h>
#include <stdio.h>

#include "me.h"

#define REG(name) registers[ME_REG_##name / 4]
static volatile uint32_t registers[64];
static struct me_result result = {.mvx = 100};

static void *core(void *unused)
{
    while (!(REG(CONTROL) & ME_CONTROL_START)) {
    }
    uint64_t address = (uint64_t)REG(RESULT_ADDRESS_HIGH) << 32 | REG(RESULT_ADDRESS);
    ((volatile struct me_result *)address)->mvx += 7;
    __sync_synchronize();
    for (;;)
        REG(EVENTS) = ME_EVENTS_DONE;
    return unused;
}

__attribute__((flatten)) int main(void)
{
    struct me_pair pair = {.result_address = (uintptr_t)&result};
    pthread_t thread;
    uint32_t clocks;
    REG(STATUS) = ME_STATUS_RUNNING;
    pthread_create(&thread, NULL, core, NULL);

    result.mvx = 0;
    uint32_t events = me_queue((uintptr_t)registers, &pair, 1);
    events |= me_finish((uintptr_t)registers, &clocks);
    printf("%d", result.mvx);
    return events;
}
