// What surrounds the AXI shell: a processor's port, a memory, a sensor, and the ends of the streams.
// Every channel stalls at random. board.py describes the requests and the replies.
#include <cstring>
#include <deque>
#include <map>
#include <random>
#include <utility>

#include "Vtop.h"
#include "pipes.h"
#include "verilated.h"

namespace {

using Number = uint64_t;
using Bytes = std::vector<uint8_t>;

enum Request { WORLD, RESET, READ, WRITE, FORGET, STORE, LOAD, FEED, STEER, TELL, RUN, TAKE };
enum Channel { AR, R, AW, W, B, RESULT, PREDICTION, CONTROL, CHANNELS };

constexpr Number PAGE = 4096, BURSTS_AT_ONCE = 12, LONGEST_ACCESS = 1000;
// The sensor's period is in so many parts of a clock.
constexpr Number PARTS = 16;

Vtop* top;
FILE* replies;
Number now, last_transfer;

void reply(const std::vector<Number>& numbers) {
    fwrite(numbers.data(), sizeof(Number), numbers.size(), replies);
}

struct World {
    std::mt19937_64 random;
    Number chance = 0, pause_bits = 0, latency = 1, write_latency = 1, period = PARTS;
    Number changes[CHANNELS];
    bool paused[CHANNELS];

    void read() {
        random.seed(number());
        chance = number(), pause_bits = number(), latency = number(), write_latency = number(), period = number();
        for (int channel = 0; channel < CHANNELS; channel++) changes[channel] = 0, paused[channel] = true;
    }

    // A channel pauses for a fifth of the time, and stalls by chance in the rest.
    bool lets(Channel channel) {
        if (pause_bits && now >= changes[channel]) {
            const Number length = 1 + random() % (1 << random() % pause_bits);
            paused[channel] = !paused[channel];
            changes[channel] = now + length * (paused[channel] ? 1 : 4);
        }
        return !(pause_bits && paused[channel]) && random() % 256 >= chance;
    }
} world;

// It has only the rows that were stored. Any other access ends the run.
class Memory {
    static constexpr Number BEAT = sizeof top->m_axi_rdata;
    struct Row {
        Bytes bytes;
        bool is_writable;
    };
    struct Burst {
        Number since, address, beats;
    };
    struct Beat {
        Bytes data;
        Number strobes, is_last;
    };
    std::map<Number, Row> rows;
    std::deque<Burst> reads, writes;
    std::deque<Beat> beats;
    // A burst's bytes are in memory only once it is answered.
    std::deque<std::pair<Burst, std::vector<Beat>>> answers;
    bool is_giving = false, is_answering = false;

    Burst burst(Number address, Number length) {
        if (address % BEAT || address % PAGE + BEAT * (length + 1) > PAGE) {
            fail("the burst at " + std::to_string(address) + " is unaligned or crosses 4 KB");
        }
        return {now, address, length + 1};
    }

    void pair_up() {
        if (writes.empty() || beats.size() < writes.front().beats) return;
        const auto end = beats.begin() + writes.front().beats;
        for (auto beat = beats.begin(); beat != end; beat++) {
            if (beat->is_last != (beat + 1 == end)) fail("wlast is misplaced");
        }
        writes.front().since = now;
        answers.push_back({writes.front(), {beats.begin(), end}});
        beats.erase(beats.begin(), end), writes.pop_front();
    }

    void commit() {
        Number address = answers.front().first.address;
        for (const Beat& beat : answers.front().second) {
            for (Number lane = 0; lane < BEAT; lane++, address++) {
                if (beat.strobes >> lane & 1) *at(address, 1, true) = beat.data[lane];
            }
        }
        answers.pop_front();
    }

  public:
    uint8_t* at(Number address, Number size, bool to_write = false) {
        auto row = rows.upper_bound(address);
        if (row != rows.begin()) {
            auto& [start, held] = *--row;
            const bool is_within = address - start < held.bytes.size() && size <= held.bytes.size() - (address - start);
            if (is_within && held.is_writable >= to_write) return &held.bytes[address - start];
        }
        fail(std::string("a stray ") + (to_write ? "write" : "read") + " at " + std::to_string(address));
    }

    void forget() { rows.clear(); }

    void store() {
        const Number address = number(), stride = number(), count = number(), size = number();
        const bool is_writable = number();
        for (Number row = 0; row < count; row++) rows[address + row * stride] = {receive<uint8_t>(size), is_writable};
    }

    void offer() {
        top->m_axi_arready = reads.size() < BURSTS_AT_ONCE && world.lets(AR);
        is_giving = is_giving || (!reads.empty() && now >= reads.front().since + world.latency && world.lets(R));
        top->m_axi_rvalid = is_giving, top->m_axi_rresp = 0;
        if (is_giving) {
            memcpy(&top->m_axi_rdata, at(reads.front().address, BEAT), BEAT);
            top->m_axi_rlast = reads.front().beats == 1;
        }
#if WRITES
        top->m_axi_awready = world.lets(AW), top->m_axi_wready = world.lets(W);
        const bool is_due = !answers.empty() && now >= answers.front().first.since + world.write_latency;
        is_answering = is_answering || (is_due && world.lets(B));
        top->m_axi_bvalid = is_answering, top->m_axi_bresp = 0;
#endif
    }

    void take() {
        if (is_giving && top->m_axi_rready) {
            is_giving = false, last_transfer = now, reads.front().address += BEAT;
            if (!--reads.front().beats) reads.pop_front();
        }
        if (top->m_axi_arvalid && top->m_axi_arready) reads.push_back(burst(top->m_axi_araddr, top->m_axi_arlen));
#if WRITES
        if (is_answering && top->m_axi_bready) is_answering = false, last_transfer = now, commit();
        if (top->m_axi_awvalid && top->m_axi_awready) writes.push_back(burst(top->m_axi_awaddr, top->m_axi_awlen));
        if (top->m_axi_wvalid && top->m_axi_wready) {
            const auto* data = reinterpret_cast<const uint8_t*>(&top->m_axi_wdata);
            beats.push_back({Bytes(data, data + BEAT), top->m_axi_wstrb, top->m_axi_wlast});
            last_transfer = now;
        }
        pair_up();
        if (writes.size() + answers.size() > UNANSWERED) fail("too many writes are in flight");
#endif
    }
} memory;

// Keeps four numbers of each beat: two of `tdata`, then `tuser` and `tlast`.
struct Sink {
    std::vector<Number> beats;

    template <typename Data>
    void take(const Data& tdata, Number tuser, Number tlast) {
        Number halves[2] = {};
        memcpy(halves, &tdata, sizeof tdata);
        beats.insert(beats.end(), {halves[0], halves[1], tuser, tlast});
        last_transfer = now;
    }
} sinks[2];

// Offers its words in turn, again and again.
struct Controls {
    static constexpr Number WORD = 16;
    Bytes words;
    Number at = 0;
    bool is_offering = false;
} controls;

// For each of its clocks: `tvalid`, `tlast` and `tuser` above the pixel.
struct Sensor {
    std::deque<uint16_t> beats;
    Number ahead = 0;

    void run() {
#if VIDEO
        for (ahead += PARTS; ahead >= world.period; ahead -= world.period) {
            uint16_t beat = world.random() & 0x3ff;
            if (!beats.empty()) beat = beats.front(), beats.pop_front(), last_transfer = now;
            top->s_axis_video_tdata = beat, top->s_axis_video_tuser = beat >> 8 & 1;
            top->s_axis_video_tlast = beat >> 9 & 1, top->s_axis_video_tvalid = beat >> 10;
            for (int level : {0, 1}) top->video_aclk = level, top->eval();
        }
#endif
    }
} sensor;

void offer_streams() {
#if STREAMS
    top->m_axis_tready = world.lets(RESULT);
#endif
#if PREDICTS
    top->m_axis_prediction_tready = world.lets(PREDICTION);
#endif
#if CONTROLS
    static_assert(sizeof top->s_axis_control_tdata <= Controls::WORD);
    controls.is_offering = controls.is_offering || (!controls.words.empty() && world.lets(CONTROL));
    top->s_axis_control_tvalid = controls.is_offering;
    if (controls.is_offering) memcpy(&top->s_axis_control_tdata, &controls.words[controls.at], sizeof top->s_axis_control_tdata);
#endif
}

void take_streams() {
#if STREAMS
    Number numbers = 0;
#if VIDEO
    numbers = top->m_axis_tuser;
#endif
    if (top->m_axis_tvalid && top->m_axis_tready) sinks[0].take(top->m_axis_tdata, numbers, top->m_axis_tlast);
#endif
#if PREDICTS
    if (top->m_axis_prediction_tvalid && top->m_axis_prediction_tready) {
        sinks[1].take(top->m_axis_prediction_tdata, top->m_axis_prediction_tuser, top->m_axis_prediction_tlast);
    }
#endif
#if CONTROLS
    if (controls.is_offering && top->s_axis_control_tready) {
        controls.is_offering = false, controls.at = (controls.at + Controls::WORD) % controls.words.size();
    }
#endif
}

// Every VALID must fall with the reset at once. Between two edges, that disturbs nothing.
void try_reset() {
    const bool was = std::exchange(top->aresetn, 0);
    top->eval();
    bool offers = top->m_axi_arvalid || top->s_axil_bvalid || top->s_axil_rvalid;
#if WRITES
    offers |= top->m_axi_awvalid || top->m_axi_wvalid;
#endif
#if STREAMS
    offers |= top->m_axis_tvalid;
#endif
#if PREDICTS
    offers |= top->m_axis_prediction_tvalid;
#endif
    if (offers) fail("a VALID is high in reset");
    top->aresetn = was;
}

// One clock. Returns what `sample` saw just before its rising edge.
template <typename Sample>
bool tick(Sample sample) {
    memory.offer(), offer_streams();
    top->aclk = 0, top->eval();
    if (top->aresetn) memory.take(), take_streams();
    const bool seen = sample();
    top->aclk = 1, top->eval();
    if (now % 61 == 0) try_reset();
    sensor.run(), now++;
    return seen;
}

template <typename Sample>
void access_until(Sample sample) {
    for (const Number end = now + LONGEST_ACCESS; !tick(sample);) {
        if (now == end) fail("s_axil hangs");
    }
}

Number read(Number offset) {
    Number word;
    top->s_axil_araddr = offset, top->s_axil_arvalid = 1;
    access_until([] { return top->s_axil_arready; });
    top->s_axil_arvalid = 0;
    access_until([&] { return word = top->s_axil_rdata, top->s_axil_rvalid; });
    return word;
}

void write() {
    top->s_axil_awaddr = number(), top->s_axil_wdata = number();
    top->s_axil_awvalid = top->s_axil_wvalid = 1;
    access_until([] { return top->s_axil_awready && top->s_axil_wready; });
    top->s_axil_awvalid = top->s_axil_wvalid = 0;
    access_until([] { return top->s_axil_bvalid; });
}

void tell() {
    const Number side = number(), frame = number(), rows = number();
#if FOLLOWS
    (side ? top->reference_number : top->current_number) = frame;
    (side ? top->reference_rows : top->current_rows) = rows;
#endif
}

// It lasts until the sensor's last pixel has crossed.
void reset() {
    memory = {}, controls = {}, sensor = {}, sinks[0] = sinks[1] = {};
    top->aresetn = top->s_axil_awvalid = top->s_axil_wvalid = top->s_axil_arvalid = 0;
    top->s_axil_bready = top->s_axil_rready = 1, top->s_axil_wstrb = 0xf;
    for (Number clock = 0; clock <= 4 * world.period / PARTS + 4; clock++) tick([] { return false; });
    top->aresetn = 1;
}

void serve(Number request) {
    switch (request) {
        case WORLD: return world.read();
        case RESET: return reset();
        case READ: return reply({read(number())});
        case WRITE: return write();
        case FORGET: return memory.forget();
        case STORE: return memory.store();
        case LOAD: {
            const Number address = number(), size = number();
            return void(fwrite(memory.at(address, size), 1, size, replies));
        }
        case FEED: {
            const auto beats = receive<uint16_t>(number());
            return void(sensor.beats.insert(sensor.beats.end(), beats.begin(), beats.end()));
        }
        case STEER: return void(controls = {receive<uint8_t>(number())});
        case TELL: return tell();
        case RUN: {
            for (const Number end = now + number(); now < end && !top->irq;) tick([] { return false; });
            return reply({now, now - last_transfer, sensor.beats.size(), top->irq});
        }
        case TAKE: {
            auto& beats = sinks[number()].beats;
            return reply({beats.size()}), reply(beats), beats.clear();
        }
    }
}

}  // namespace

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    top = new Vtop(&context), replies = open_replies();
    while (true) serve(number()), fflush(replies);
}
