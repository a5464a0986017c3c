// Runs whole frames through the core, between a flat memory and a consumer that may both stall.
// Whatever the core must not heed is there too: inputs that are not valid are inverted, a start is
// offered while it is busy, and it idles before some frames.
//
// harness.py defines SETTINGS, RESULTS and WATCHED, which list signals, and FRACTION and PROBE.
// COUNTS lists the ports that count written rows, if the core follows, and CONTROLS those of a word.
// COUNTERS lists those of meter.py, if the core is METERED. Its RAMs then start at zero and the
// memory holds its last word, since junk would count as activity.
// Every number sent either way is 64 bits, and bytes follow their count. A request is one of:
// - RESET, the memory's four options, and the pattern of stalls. It has no reply.
// - FRAME or WATCHED_FRAME, the watchdog's patience, the most results that there can be, the clock
//   at which to stop (0 for none), the settings, the memory's bytes, and the bytes of the rows of
//   writes.WRITE. A core with controls then gets the bytes of each word's CONTROLS.
// The reply is six tables, each after its count of numbers: RESULTS and the clock of each result,
// a row of harness.BATCH for each batch, one of harness.REFINED for each outcome that is refined,
// WATCHED for each clock of a frame that is watched, the two words of each beat of pixels, and
// COUNTERS before and after the frame.

#include <algorithm>
#include <array>
#include <cstring>
#include <deque>
#include <set>
#include <utility>

#include "pipes.h"

namespace {

using Number = uint64_t;

enum Request { RESET, FRAME, WATCHED_FRAME };

// The clocks of a frame between which another start is offered. No frame is as short as that.
constexpr Number NAG_FROM = 5, NAG_UNTIL = 9;

std::vector<uint8_t> counted_bytes() { return receive<uint8_t>(number()); }

// The channels that stall on each clock since reset, as in mvcore_model.memory.
enum Channel { REQUEST = 1, DATA = 2, RESULT = 4, PREDICTION = 32, CONTROL = 64 };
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
    Number latency, most, rate, gap;
    Number working = 0;  // clocks until it takes another request
    std::deque<Burst> bursts;
    std::vector<uint8_t> bytes;
    bool offered = false;

    // A row holds junk until it is written.
    struct Write {
        Number clock, side, count, address, size;
    };
    std::deque<Write> writes;

    void invert(const Write& row) {
        for (Number at = 0; at < row.size; at++) bytes[row.address + at] ^= 255;
    }

  public:
    std::array<Number, 2> counts;

    void fill() {
        bytes = counted_bytes();
        const auto rows = receive<Write>(number() / sizeof(Write));
        writes.assign(rows.begin(), rows.end()), counts = {};
        for (const Write& row : writes) invert(row);
    }

    // Gives whether any row is still to come.
    bool write(Number clock) {
        for (; !writes.empty() && writes.front().clock <= clock; writes.pop_front()) {
            invert(writes.front());
            counts[writes.front().side] = writes.front().count;
        }
        return !writes.empty();
    }

    void reset() {
        latency = number(), most = number(), rate = number(), gap = number();
        bursts.clear(), offered = false, working = 0;
    }

    void offer(Vtop& top, Number clock, uint8_t stalled) {
        working -= working > 0;
        top.read_ready = bursts.size() < most && !working && !(stalled & REQUEST);
        offered |= !bursts.empty() && bursts.front().due <= clock && !(stalled & DATA);
        auto* const word = reinterpret_cast<uint8_t*>(&top.data_word);
        if (offered) {
            memcpy(word, &bytes[bursts.front().address], WORD);
        } else if (top.data_valid && !METERED) {
            for (Number at = 0; at < WORD; at++) word[at] ^= 255;
        }
        top.data_valid = offered;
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

// Takes the pixels of a core that PREDICTS so many words a block. A frame needs its last one too.
struct Pixels {
    std::vector<Number> words;
    bool ended = !PREDICTS;

    void offer(Vtop& top, uint8_t stalled) {
#if PREDICTS
        top.prediction_ready = !(stalled & PREDICTION);
#endif
    }

    bool take(const Vtop& top, Number most_results) {
#if PREDICTS
        if (!top.prediction_valid || !top.prediction_ready) return false;
        if (words.size() == 2 * PREDICTS * most_results) fail("the core's pixels never end");
        words.insert(words.end(), {top.prediction_predicted, top.prediction_current});
        ended = top.prediction_last;
#endif
        return PREDICTS;
    }
};

void tick(Vtop& top) { drive(top, 0), drive(top, 1); }

void reset(Vtop& top, Memory& memory, Stalls& stalls) {
    memory.reset();
    stalls = {counted_bytes()};
    top.start_valid = top.read_ready = top.data_valid = top.result_ready = 0;
    top.rst = 1;
    tick(top);
    top.rst = 0;
}

void reply(const std::vector<Number>& table, FILE* replies) {
    const Number count = table.size();
    fwrite(&count, sizeof count, 1, replies);
    fwrite(table.data(), sizeof(Number), count, replies);
}

#define READ(port, mask) top.port = number();
#define SPOIL(port, mask) top.port ^= mask;
#define COUNT(port, side) top.port = clock ? memory.counts[side] : 0xFFFF;
#define WRITE(value) Number(value),

// Offers a frame's words in turn.
class Source {
    std::vector<uint8_t> bytes;
    size_t at = 0;

  public:
#ifdef CONTROLS
#define NEXT(port, mask) memcpy(&field, &bytes[at], sizeof field), top.port = field & mask, at += sizeof field;
    Source() : bytes(counted_bytes()) {}

    void offer(Vtop& top, uint8_t stalled) {
        if (top.control_valid && !taken) return;
        top.control_valid = at < bytes.size() && !(stalled & CONTROL);
        Number field;
        if (top.control_valid) { CONTROLS(NEXT) } else if (taken) { CONTROLS(SPOIL) }
    }

    void take(const Vtop& top) { taken = top.control_valid && top.control_ready; }

  private:
    bool taken = true;
#else
    void offer(Vtop&, uint8_t) {}
    void take(const Vtop&) {}
#endif
};

void run_frame(Vtop& top, Memory& memory, Stalls& stalls, bool watched, FILE* replies) {
    const Number patience = number(), most = number(), cut = number();
    SETTINGS(READ)
    memory.fill();
    Source source;
    Tally tally;
    FineTally fine;
    Pixels pixels;
    std::vector<Number> rows, log, counters{COUNTERS(WRITE)};
    Number results = 0;
    bool ended = false;
    for (Number clock = 0, cycles = 1; !(ended && pixels.ended) && (!cut || clock < cut); clock++, cycles++) {
        const uint8_t stalled = stalls.next();
        top.start_valid = clock == 0 || (NAG_FROM <= clock && clock < NAG_UNTIL);
        if (clock == 1) { SETTINGS(SPOIL) }
        if (memory.write(clock)) cycles = 0;
        COUNTS(COUNT)
        memory.offer(top, clock, stalled);
        source.offer(top, stalled);
        top.result_ready = !(stalled & RESULT);
        pixels.offer(top, stalled);
        drive(top, 0);
        if (watched) log.insert(log.end(), {WATCHED(WRITE)});
        memory.take(top, clock);
        if (pixels.take(top, most)) cycles = 0;
        source.take(top);
        if (top.result_valid && top.result_ready) {
            if (++results > most) fail("the core gives no `last` flag by its last result");
            ended = top.result_last;
            rows.insert(rows.end(), {RESULTS(WRITE) clock}), cycles = 0;
        } else if (cycles > patience) {
            fail("the core hangs: no result for " + std::to_string(patience) +
                 " clocks, at block " + std::to_string(results));
        }
        tally.add(top, clock);
        fine.add(top);
        drive(top, 1);
    }
    if (ended && !memory.idle()) fail("the core gave the `last` flag with reads outstanding");
    tally.close();
    for (const auto* table : {&rows, &tally.batches, &fine.outcomes, &log}) reply(*table, replies);
    counters.insert(counters.end(), {COUNTERS(WRITE)});
    for (const auto* table : {&pixels.words, &counters}) reply(*table, replies);
    fflush(replies);
}

}  // namespace

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    if (METERED) context.randReset(0);
    Vtop top(&context);
    Memory memory;
    Stalls stalls;
    FILE* replies = open_replies();
    for (Number request, frames = 0; fread(&request, sizeof request, 1, stdin);) {
        if (request == RESET) {
            reset(top, memory, stalls), frames = 0;
        } else {
            for (Number idle = frames++ % 3; idle; idle--) tick(top);
            run_frame(top, memory, stalls, request == WATCHED_FRAME, replies);
        }
    }
#if VM_COVERAGE
    context.coveragep()->write();
#endif
}
