// Calls an exported driver on request, and hands each of its register accesses back.
// rehearsal.py defines the macros in capitals, and describes the requests and the replies.
#include <stdint.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { RETURNED, READ, WRITE };

static void reply(uint64_t kind, uint64_t first, uint64_t second) {
    uint64_t words[] = {kind, first, second};
    if (write(atoi(getenv("MVCORE_REPLIES")), words, sizeof words) < 0) exit(1);
}

static void receive(uint64_t* words, size_t size) {
    if (read(0, words, size) != (ssize_t)size) exit(0);
}

static uint32_t bus_read(uint64_t offset) {
    uint64_t word;
    reply(READ, offset, 0);
    receive(&word, sizeof word);
    return word;
}

#include DRIVER

int main(void) {
    // A loop that touches no register would never end.
    setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_SECONDS, CPU_SECONDS});
    for (;;) {
        uint64_t request[2 + VALUES], *values = request + 2;
        receive(request, sizeof request);
        struct NAMED(pair) pair = {PAIR};
        uint32_t returned = 0, clocks = 0;
        switch (request[0]) {
            case 0: returned = NAMED(open)(0); break;
            case 1: returned = NAMED(queue)(0, &pair, request[1]); break;
            case 2: returned = NAMED(finish)(0, &clocks); break;
            case 3: NAMED(abort)(0); break;
#ifdef FOLLOWED
            case 5: returned = NAMED(queue)(0, &(struct NAMED(pair)){PAIR, FOLLOWED}, request[1]); break;
            case 6: NAMED(current_written)(0, CURRENT_WRITTEN); break;
            case 7: NAMED(reference_written)(0, REFERENCE_WRITTEN); break;
#endif
#ifdef SETTINGS
            case 4:
                returned = NAMED(queue_with)(0, &pair, &(struct NAMED(settings)){SETTINGS}, request[1]);
#endif
        }
        reply(RETURNED, returned, clocks);
    }
}
