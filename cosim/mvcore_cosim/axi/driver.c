/* A whole driver for a core exported as `mvcore`, in C99. */
#include "mvcore.h"

/* What the platform provides: access to a register by its offset, and sleep until `irq`. */
uint32_t bus_read(uint32_t offset);
void bus_write(uint32_t offset, uint32_t value);
void wait_for_irq(void);

struct pair {
    uint32_t width, height, current_address, current_stride, reference_address, reference_stride;
};

/* Returns 0 if the core is the one that the header describes. */
int mvcore_open(void)
{
    if (bus_read(MVCORE_REG_ID) != MVCORE_ID_VALUE
        || bus_read(MVCORE_REG_VERSION) != MVCORE_VERSION_VALUE
        || bus_read(MVCORE_REG_BUILD) != MVCORE_BUILD_VALUE
        || bus_read(MVCORE_REG_OPTIONS) != MVCORE_OPTIONS_VALUE)
        return -1;
    bus_write(MVCORE_REG_IRQ_ENABLE, MVCORE_EVENTS_DONE);
    return 0;
}

static uint32_t take_events(uint32_t wanted)
{
    uint32_t events = bus_read(MVCORE_REG_EVENTS) & wanted;
    bus_write(MVCORE_REG_EVENTS, events);
    return events;
}

/* Starts a pair, or queues it behind the one that runs. Returns 0, or the events that refuse it. */
uint32_t mvcore_queue(const struct pair *pair, int new_sequence)
{
    while (bus_read(MVCORE_REG_STATUS) & MVCORE_STATUS_QUEUED) {
    }
    bus_write(MVCORE_REG_WIDTH, pair->width);
    bus_write(MVCORE_REG_HEIGHT, pair->height);
    bus_write(MVCORE_REG_CURRENT_ADDRESS, pair->current_address);
    bus_write(MVCORE_REG_CURRENT_STRIDE, pair->current_stride);
    bus_write(MVCORE_REG_REFERENCE_ADDRESS, pair->reference_address);
    bus_write(MVCORE_REG_REFERENCE_STRIDE, pair->reference_stride);
    bus_write(MVCORE_REG_CONTROL,
              MVCORE_CONTROL_START | (new_sequence ? MVCORE_CONTROL_NEW_SEQUENCE : 0));
    return take_events(MVCORE_EVENTS_BAD_SIZE | MVCORE_EVENTS_BAD_ADDRESS
                       | MVCORE_EVENTS_BAD_SETTING);
}

/* Waits for the end of the oldest pair. Returns 0, or the event of a failed read. */
uint32_t mvcore_finish(uint32_t *clocks)
{
    wait_for_irq();
    *clocks = bus_read(MVCORE_REG_CLOCKS);
    return take_events(MVCORE_EVENTS_DONE | MVCORE_EVENTS_READ_ERROR) & ~MVCORE_EVENTS_DONE;
}
