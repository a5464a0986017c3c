// Runs whole frames through the core: a flat memory, and a consumer that is always ready.
//
// engine.py defines SETTINGS and RESULTS, which list ports, and PROBE. Every number sent either
// way is 64 bits. A request is the watchdog's patience, the number of blocks, the settings, and
// the memory's size and bytes. The reply is a row for each result, in the order of engine.FIELDS.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>
#include <vector>

namespace {

using Number = uint64_t;

[[noreturn]] void fail(const std::string& cause) {
    fprintf(stderr, "%s\n", cause.c_str());
    exit(1);
}

// Reads from the engine, which ends the run by closing the pipe.
void receive(void* to, size_t size) {
    if (fread(to, 1, size, stdin) != size) exit(0);
}

Number number() {
    Number value;
    receive(&value, sizeof value);
    return value;
}

// Answers in order, a beat a clock.
class Memory {
    struct Burst {
        Number due, address, end;
    };
    static constexpr Number WORD = sizeof(Vtop::data_word);
    const Number latency, most;
    std::deque<Burst> bursts;
    std::vector<uint8_t> bytes;

  public:
    Memory(Number latency, Number most) : latency(latency), most(most) {}

    void fill() {
        bytes.resize(number());
        receive(bytes.data(), bytes.size());
    }

    void offer(Vtop& top, Number clock) const {
        top.read_ready = bursts.size() < most;
        top.data_valid = !bursts.empty() && bursts.front().due <= clock;
        if (top.data_valid) memcpy(&top.data_word, &bytes[bursts.front().address], WORD);
    }

    void take(const Vtop& top, Number clock) {
        if (top.data_valid && top.data_ready) {
            if ((bursts.front().address += WORD) == bursts.front().end) bursts.pop_front();
        }
        if (top.read_valid && top.read_ready) {
            const Number address = top.read_address, end = address + top.read_beats * WORD;
            if (end == address || address % WORD || end > bytes.size()) {
                fail("the core asked for " + std::to_string(top.read_beats) + " words at address " +
                     std::to_string(address) + ", which are not words of the memory of " +
                     std::to_string(bytes.size()) + " bytes");
            }
            bursts.push_back({clock + latency, address, end});
        }
    }

    bool idle() const { return bursts.empty(); }
};

// What the probes have shown since the last result.
struct Tally {
    Number work = 0, busy = 0, starved = 0;
    std::vector<Number> candidates;

    void add(const Vtop& top) {
        work += PROBE(work);
        busy += PROBE(busy);
        starved += PROBE(starved);
        if (!PROBE(scoring)) return;
        const Number candidate = Number(PROBE(job_x)) << 32 | PROBE(job_y);
        if (candidates.empty() || candidates.back() != candidate) candidates.push_back(candidate);
    }

    Number points() {
        std::sort(candidates.begin(), candidates.end());
        return std::unique(candidates.begin(), candidates.end()) - candidates.begin();
    }
};

// Sets the clock, and lets the design settle.
void drive(Vtop& top, bool clk) {
    top.clk = clk;
    top.eval();
}

void start(Vtop& top) {
#define READ(port) top.port = number();
    SETTINGS(READ)
    top.start_valid = 1;
}

void reply(const Vtop& top, Tally& tally, Number cycles, FILE* replies) {
#define WRITE(value) Number(value),
    const Number row[] = {RESULTS(WRITE) tally.points(), cycles, tally.work, tally.busy,
                          tally.starved};
    fwrite(row, sizeof row, 1, replies);
}

void run_frame(Vtop& top, Memory& memory, FILE* replies) {
    const Number patience = number(), blocks = number();
    start(top);
    memory.fill();
    Tally tally;
    for (Number clock = 0, cycles = 1, results = 0; results < blocks; clock++, cycles++) {
        memory.offer(top, clock);
        drive(top, 0);
        memory.take(top, clock);
        if (top.result_valid) {
            if (top.result_last != (++results == blocks)) {
                fail("the core's result " + std::to_string(results) + " of " +
                     std::to_string(blocks) + " has the wrong `last` flag");
            }
            reply(top, tally, cycles, replies);
            tally = {};
            cycles = 0;
        } else if (cycles > patience) {
            fail("the core hangs: no result for " + std::to_string(patience) +
                 " clocks, at block " + std::to_string(results));
        }
        tally.add(top);
        const bool started = top.start_ready;
        drive(top, 1);
        if (started) top.start_valid = 0;
    }
    if (!memory.idle()) fail("the core ended a frame with reads outstanding");
    fflush(replies);
}

}  // namespace

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vtop top(&context);
    Memory memory(atoi(argv[1]), atoi(argv[2]));
    FILE* replies = fdopen(atoi(getenv("MVCORE_REPLIES")), "wb");

    top.start_valid = top.read_ready = top.data_valid = 0;
    top.result_ready = top.rst = 1;
    drive(top, 0);
    drive(top, 1);
    top.rst = 0;
    for (;;) run_frame(top, memory, replies);
}
