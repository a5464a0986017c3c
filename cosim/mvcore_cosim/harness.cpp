// Runs whole frames through the core, between a flat memory and a consumer that may both stall.
//
// engine.py defines SETTINGS and RESULTS, which list ports, FRACTION and PROBE.
// Every number sent either way is 64 bits, and bytes follow their count. The pattern of stalls comes
// first. Then a request is the watchdog's patience, the most results that there can be, the clock of
// a reset (0 for none), the settings, and the memory's bytes. The reply is three tables, each after
// its count of numbers: RESULTS and the clock of each result, a row of engine.BATCH for each batch,
// and one of engine.REFINED for each outcome that is refined.

#include <algorithm>
#include <array>
#include <cstring>
#include <deque>
#include <set>
#include <utility>

#include "pipes.h"

namespace {

using Number = uint64_t;

std::vector<uint8_t> counted_bytes() { return receive<uint8_t>(number()); }

// The channels that stall on each clock since reset, as in mvcore_model.memory.
enum Channel { REQUEST = 1, DATA = 2, RESULT = 4 };
struct Stalls {
    std::vector<uint8_t> pattern;
    size_t at = 0;

    uint8_t next() {
        if (at == pattern.size()) at = 0;
        return pattern[at++];
    }
};

// Answers in order, a beat a clock, as mvcore_model.memory.Memory describes.
class Memory {
    struct Burst {
        Number due, address, end;
    };
    static constexpr Number WORD = sizeof(Vtop::data_word);
    const Number latency, most, rate, gap;
    Number working = 0;  // clocks until it takes another request
    std::deque<Burst> bursts;
    std::vector<uint8_t> bytes;
    bool offered = false;

  public:
    Memory(Number latency, Number most, Number rate, Number gap)
        : latency(latency), most(most), rate(rate), gap(gap) {}

    void fill() { bytes = counted_bytes(); }

    void reset() { bursts.clear(), offered = false, working = 0; }

    void offer(Vtop& top, Number clock, uint8_t stalled) {
        working -= working > 0;
        top.read_ready = bursts.size() < most && !working && !(stalled & REQUEST);
        offered |= !bursts.empty() && bursts.front().due <= clock && !(stalled & DATA);
        top.data_valid = offered;
        if (top.data_valid) memcpy(&top.data_word, &bytes[bursts.front().address], WORD);
    }

    void take(const Vtop& top, Number clock) {
        if (top.data_valid && top.data_ready) {
            offered = false;
            if ((bursts.front().address += WORD) == bursts.front().end) bursts.pop_front();
        }
        if (top.read_valid && top.read_ready) {
            const Number address = top.read_address, end = address + top.read_beats * WORD;
            if (end == address || address % WORD || end > bytes.size()) {
                fail("the core asked for " + std::to_string(top.read_beats) + " words at address " +
                     std::to_string(address) + ", which are not words of the memory of " +
                     std::to_string(bytes.size()) + " bytes");
            }
            working = gap + (rate ? (end - address + rate - 1) / rate : 0);
            bursts.push_back({clock + working + latency, address, end});
        }
    }

    bool idle() const { return bursts.empty(); }
};

// What the probes show of each batch. The stages work at once, so that is counted apart from results.
class Tally {
    Number work = 0, busy = 0, starved = 0, waited = 0, free = 0;
    std::vector<Number> candidates;
    bool open = false;

  public:
    std::vector<Number> batches;

    void add(const Vtop& top, Number clock) {
        if (PROBE(opens)) {
            close();
            open = true, starved = std::exchange(waited, 0), free = clock - starved;
        }
        work += PROBE(work);
        busy += PROBE(busy);
        waited += PROBE(starved);
        if (!PROBE(scoring)) return;
        const Number candidate =
            Number(PROBE(job_part)) << 32 | Number(PROBE(job_x)) << 16 | PROBE(job_y);
        if (candidates.empty() || candidates.back() != candidate) candidates.push_back(candidate);
        if (candidates.size() == candidates.capacity()) candidates.reserve(2 * distinct());
    }

    void close() {
        if (open) batches.insert(batches.end(), {distinct(), work, busy, starved, free});
        candidates.clear(), work = busy = 0;
    }

  private:
    Number distinct() {
        std::sort(candidates.begin(), candidates.end());
        candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
        return candidates.size();
    }
};

// The same of the fractional stage. Its points are the vectors that lie between pixels.
class FineTally {
    Number work = 0;
    std::set<std::array<Number, 3>> candidates;

  public:
    std::vector<Number> outcomes;

    void add(const Vtop& top) {
#if FRACTION
        work += PROBE(fine_work);
        if (PROBE(fine_valid) && (PROBE(fine_x) | PROBE(fine_y)) % (1 << FRACTION)) {
            candidates.insert({PROBE(fine_piece), PROBE(fine_x), PROBE(fine_y)});
        }
        if (!PROBE(fine_done)) return;
        outcomes.insert(outcomes.end(), {candidates.size(), std::exchange(work, 0)});
        candidates.clear();
#endif
    }
};

void reset(Vtop& top, Memory& memory, Stalls& stalls) {
    top.start_valid = top.read_ready = top.data_valid = top.result_ready = 0;
    top.rst = 1;
    drive(top, 0);
    drive(top, 1);
    top.rst = 0;
    memory.reset();
    stalls.at = 0;
}

void start(Vtop& top) {
#define READ(port) top.port = number();
    SETTINGS(READ)
    top.start_valid = 1;
}

void note(const Vtop& top, Number clock, std::vector<Number>& rows) {
#define WRITE(value) Number(value),
    rows.insert(rows.end(), {RESULTS(WRITE) clock});
}

void reply(const std::vector<Number>& table, FILE* replies) {
    const Number count = table.size();
    fwrite(&count, sizeof count, 1, replies);
    fwrite(table.data(), sizeof(Number), count, replies);
}

void run_frame(Vtop& top, Memory& memory, Stalls& stalls, FILE* replies) {
    const Number patience = number(), most = number(), cut = number();
    start(top);
    memory.fill();
    Tally tally;
    FineTally fine;
    std::vector<Number> rows;
    Number results = 0;
    bool ended = false;
    for (Number clock = 0, cycles = 1; !ended && (!cut || clock < cut); clock++, cycles++) {
        const uint8_t stalled = stalls.next();
        memory.offer(top, clock, stalled);
        top.result_ready = !(stalled & RESULT);
        drive(top, 0);
        memory.take(top, clock);
        if (top.result_valid && top.result_ready) {
            if (++results > most) fail("the core gives no `last` flag by its last result");
            ended = top.result_last;
            note(top, clock, rows), cycles = 0;
        } else if (cycles > patience) {
            fail("the core hangs: no result for " + std::to_string(patience) +
                 " clocks, at block " + std::to_string(results));
        }
        tally.add(top, clock);
        fine.add(top);
        const bool started = top.start_ready;
        drive(top, 1);
        if (started) top.start_valid = 0;
    }
    if (cut) reset(top, memory, stalls);
    if (!memory.idle()) fail("the core gave the `last` flag with reads outstanding");
    tally.close();
    reply(rows, replies);
    reply(tally.batches, replies);
    reply(fine.outcomes, replies);
    fflush(replies);
}

}  // namespace

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vtop top(&context);
    Memory memory(atoi(argv[1]), atoi(argv[2]), atoi(argv[3]), atoi(argv[4]));
    FILE* replies = open_replies();
    Stalls stalls{counted_bytes()};
    reset(top, memory, stalls);
    for (;;) run_frame(top, memory, stalls, replies);
}
