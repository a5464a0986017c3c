/* Runs the frames that job.py laid out in DRAM, and compares the results with the model's. */
#include <stdio.h>

#include <generated/csr.h>
#include <generated/mem.h>
#include <generated/soc.h>
#include <irq.h>
#include <libbase/uart.h>
#include <system.h>

#include "mvcore.h"

/* At JOB_ADDRESS. `expected` has an array of results for each pair, and `results` room for them. */
struct job {
    uint32_t width, height, stride, pairs, frames, expected, results;
};

#define MOST_PAIRS 100

static volatile uint32_t done, errors;
static uint32_t clocks[MOST_PAIRS];

static void on_done(void)
{
    errors |= mvcore_finish(MVCORE_BASE, &clocks[done]);
    errors |= *(volatile uint32_t *)(MVCORE_BASE + MVCORE_REG_EVENTS) & MVCORE_EVENTS_DROPPED;
    done++;
}

/* The core passes the processor's caches by, so they are flushed before and after it runs. */
static void flush(void)
{
    flush_l2_cache();
    flush_cpu_dcache();
}

static uint32_t count_wrong(const uint32_t *found, const uint32_t *expected, uint32_t results)
{
    uint32_t wrong = 0;
    for (; results; results--, found += 4, expected += 4)
        wrong += found[0] != expected[0] || found[1] != expected[1] || found[2] != expected[2]
            || found[3] != expected[3];
    return wrong;
}

static uint32_t results_of(const struct job *job)
{
    return MVCORE_CELLS(job->width) * MVCORE_CELLS(job->height);
}

#ifdef MVCORE_RING_BYTES
/* The core starts each pair by itself. Returns where its results will lie. */
static uint32_t start(const struct job *job, uint32_t number)
{
    uint32_t ring = (job->results + 4095) & -4096;
    if (number == 0) {
        mvcore_capture(MVCORE_BASE, ring, job->width, job->height);
        puts("mvcore: capturing");
    }
    return ring + (number + 1) % 3 * MVCORE_SLOT_BYTES + MVCORE_SLOT_RESULTS;
}
#else
/* Queues a pair. Returns where its results will lie. */
static uint32_t start(const struct job *job, uint32_t number)
{
    uint32_t frame = job->stride * job->height;
    struct mvcore_pair pair = {
        .width = job->width,
        .height = job->height,
        .reference_address = job->frames + number * frame,
        .reference_stride = job->stride,
        .current_address = job->frames + (number + 1) * frame,
        .current_stride = job->stride,
        .result_address = job->results + number * results_of(job) * sizeof(struct mvcore_result),
    };
    errors |= mvcore_queue(MVCORE_BASE, &pair, number == 0);
    return pair.result_address;
}
#endif

static int run(const struct job *job, uint32_t number)
{
    uint32_t results = results_of(job);
    const void *expected = (void *)(job->expected + number * results * sizeof(struct mvcore_result));
    flush();
    const void *found = (void *)start(job, number);
    while (done <= number && !errors) {
    }
    if (errors) {
        puts("mvcore: a pair was refused or dropped, or the memory gave an error");
        return 0;
    }
    flush();
    uint32_t wrong = count_wrong(found, expected, results);
    printf("mvcore: %lu clocks, %lu results, %lu wrong\n", clocks[number], results, wrong);
    return !wrong;
}

int main(void)
{
    const struct job *job = (void *)JOB_ADDRESS;
    irq_setmask(0);
    irq_setie(1);
    uart_init();

    irq_attach(MVCORE_INTERRUPT, on_done);
    irq_setmask(irq_getmask() | 1 << MVCORE_INTERRUPT);
    mvcore_ev_enable_write(1);

    int good = mvcore_open(MVCORE_BASE) == 0;
    for (uint32_t number = 0; good && number < job->pairs; number++)
        good = run(job, number);
    puts(good ? "mvcore: PASS" : "mvcore: FAIL");
    for (;;) {
    }
}
