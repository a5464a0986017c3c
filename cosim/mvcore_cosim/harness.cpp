// Runs whole frames through the core: a flat memory, and a consumer that is always ready.
//
// engine.py defines SETTINGS and RESULTS, which list ports, and PROBE. Every number sent either
// way is 64 bits. A request is the watchdog's patience, the most results that there can be, the
// settings, and the memory's size and bytes. The reply is the number of results, and a row for each
// in the order of engine.FIELDS.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>
#include <utility>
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
    // The tile's, so far, and how many distinct ones its earlier results have counted.
    std::vector<Number> candidates;
    Number counted = 0;

    void add(const Vtop& top) {
        if (PROBE(opens)) candidates.clear(), counted = 0;
        work += PROBE(work);
        busy += PROBE(busy);
        starved += PROBE(starved);
        if (!PROBE(scoring)) return;
        const Number candidate =
            Number(PROBE(job_part)) << 32 | Number(PROBE(job_x)) << 16 | PROBE(job_y);
        if (candidates.empty() || candidates.back() != candidate) candidates.push_back(candidate);
    }

    Number points() {
        std::sort(candidates.begin(), candidates.end());
        candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
        return candidates.size() - std::exchange(counted, candidates.size());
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

void note(const Vtop& top, Tally& tally, Number cycles, std::vector<Number>& rows) {
#define WRITE(value) Number(value),
    const Number row[] = {RESULTS(WRITE) tally.points(), cycles, tally.work, tally.busy,
                          tally.starved};
    rows.insert(rows.end(), std::begin(row), std::end(row));
    tally.work = tally.busy = tally.starved = 0;
}

void run_frame(Vtop& top, Memory& memory, FILE* replies) {
    const Number patience = number(), most = number();
    start(top);
    memory.fill();
    Tally tally;
    std::vector<Number> rows;
    Number results = 0;
    bool ended = false;
    for (Number clock = 0, cycles = 1; !ended; clock++, cycles++) {
        memory.offer(top, clock);
        drive(top, 0);
        memory.take(top, clock);
        if (top.result_valid) {
            if (++results > most) fail("the core gives no `last` flag by its last result");
            ended = top.result_last;
            note(top, tally, cycles, rows);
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
    if (!memory.idle()) fail("the core gave the `last` flag with reads outstanding");
    fwrite(&results, sizeof results, 1, replies);
    fwrite(rows.data(), sizeof(Number), rows.size(), replies);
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
