// The platform under the exported driver: the shell, a memory as mvcore_model.memory describes, and
// a consumer. host.py describes the requests and the replies.
#include <cstring>
#include <deque>

#include "Vtop.h"
#include "pipes.h"
#include "verilated.h"

uint32_t bus_read(uint32_t offset);
void bus_write(uint32_t offset, uint32_t value);
#define MVCORE_READ(core, offset) bus_read(offset)
#define MVCORE_WRITE(core, offset, value) bus_write(offset, value)
#include "mvcore.c"

namespace {

struct Burst {
    uint64_t due;
    uint32_t address, end;
};
struct Packet {
    std::vector<mvcore_result> results;
    uint32_t bytes_read = 0;
};

Vtop* top;
uint64_t now, worked, deadline;
uint32_t latency, most_bursts, rate, gap;
std::vector<uint8_t> memory;
std::deque<Burst> bursts;
std::deque<Packet> packets(1);

[[noreturn]] void fail(const std::string& cause, uint32_t value) {
    ::fail(cause + " (" + std::to_string(value) + ")");
}

// One clock. Returns what `sample` saw just before its rising edge.
template <typename Sample>
uint32_t tick(Sample sample) {
    constexpr uint32_t BEAT = MVCORE_ALIGNMENT;
    top->m_axi_arready = bursts.size() < most_bursts && now >= worked;
    top->m_axi_rvalid = !bursts.empty() && bursts.front().due <= now;
    if (top->m_axi_rvalid) {
        memcpy(&top->m_axi_rdata, &memory[bursts.front().address], BEAT);
        top->m_axi_rlast = bursts.front().address + BEAT == bursts.front().end;
    }
    top->aclk = 0;
    top->eval();
    if (top->m_axi_rvalid && top->m_axi_rready) {
        packets.back().bytes_read += BEAT;
        if ((bursts.front().address += BEAT) == bursts.front().end) bursts.pop_front();
    }
    if (top->m_axi_arvalid && top->m_axi_arready) {
        uint64_t end = uint64_t{top->m_axi_araddr} + BEAT * (top->m_axi_arlen + 1);
        if (end > memory.size()) fail("a read beyond the memory", top->m_axi_araddr);
        worked = now + gap + (rate ? (end - top->m_axi_araddr + rate - 1) / rate : 0);
        bursts.push_back({worked + latency, top->m_axi_araddr, uint32_t(end)});
    }
    if (top->m_axis_tvalid && top->m_axis_tready) {
        static_assert(sizeof(mvcore_result) == sizeof top->m_axis_tdata);
        memcpy(&packets.back().results.emplace_back(), &top->m_axis_tdata, sizeof(mvcore_result));
        if (top->m_axis_tlast) packets.emplace_back();
    }
    uint32_t seen = sample();
    top->aclk = 1;
    top->eval();
    if (++now > deadline) fail("the core hangs", now);
    return seen;
}

template <typename Sample>
void tick_until(Sample sample) {
    while (!tick(sample)) {
    }
}

void reset() {
    top->aresetn = top->s_axil_awvalid = top->s_axil_wvalid = top->s_axil_arvalid = 0;
    top->s_axil_bready = top->s_axil_rready = top->m_axis_tready = 1;
    top->s_axil_wstrb = 0xf;
    top->m_axi_rresp = 0;
    tick([] { return 0; });
    top->aresetn = 1;
}

void reply(FILE* replies, uint32_t clocks, uint32_t memory_stalls, const Packet& packet) {
    uint32_t head[] = {clocks, memory_stalls, packet.bytes_read, uint32_t(packet.results.size())};
    fwrite(head, sizeof head, 1, replies);
    for (const mvcore_result& r : packet.results) {
        int64_t fields[] = {r.x, r.y, r.w, r.h, r.mvx, r.mvy, r.sad, r.mode, r.intra};
        fwrite(fields, sizeof fields, 1, replies);
    }
}

}  // namespace

uint32_t bus_read(uint32_t offset) {
    top->s_axil_araddr = offset;
    top->s_axil_arvalid = 1;
    tick_until([] { return top->s_axil_arready; });
    top->s_axil_arvalid = 0;
    uint32_t value;
    tick_until([&] { return value = top->s_axil_rdata, top->s_axil_rvalid; });
    return value;
}

void bus_write(uint32_t offset, uint32_t value) {
    top->s_axil_awaddr = offset;
    top->s_axil_wdata = value;
    top->s_axil_awvalid = top->s_axil_wvalid = 1;
    tick_until([] { return top->s_axil_awready && top->s_axil_wready; });
    top->s_axil_awvalid = top->s_axil_wvalid = 0;
    tick_until([] { return top->s_axil_bvalid; });
}

// What a careless program does to the driver, on a corner of the pair. None of it may show later.
void misuse(mvcore_pair pair) {
    uint32_t clocks;
    pair.width = pair.height = 1;
    if (mvcore_open(0)) fail("the core is not the header's", bus_read(MVCORE_REG_BUILD));
    top->m_axis_tready = 0;
    for (int n = 0; n < 2; n++) mvcore_queue(0, &pair, 1);
    bus_write(MVCORE_REG_WIDTH, 2);
    top->m_axis_tready = 1;
    if (mvcore_queue(0, &pair, 1) != MVCORE_EVENTS_OVERRUN) fail("a lost write is not reported", 0);
    while (bus_read(MVCORE_REG_STATUS)) {
    }
    for (int n = 0; n < 2; n++) mvcore_finish(0, &clocks);
    if (packets.size() != 3) fail("a refused pair ran", packets.size());

    mvcore_queue(0, &pair, 1);
    tick_until([] { return top->irq; });
    mvcore_queue(0, &pair, 1);
    tick_until([] { return top->m_axi_rvalid; });
    mvcore_open(0);
    if (!bursts.empty()) fail("reads are in flight after an abort", bursts.size());
    packets.assign(1, {});
}

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    top = new Vtop(&context);
    auto head = receive<uint64_t>(7);
    latency = head[0], most_bursts = head[1], rate = head[2], gap = head[3], deadline = head[4];
    auto pairs = receive<mvcore_pair>(head[5]);
#if TUNED
    auto settings = receive<mvcore_settings>(pairs.size());
    auto queue = [&](size_t n) { return mvcore_queue_with(0, &pairs[n], &settings[n], !n); };
#else
    auto queue = [&](size_t n) { return mvcore_queue(0, &pairs[n], !n); };
#endif
    memory = receive<uint8_t>(head[6]);
    FILE* replies = open_replies();

    reset();
    misuse(pairs[0]);

    for (size_t next = 0; next <= pairs.size(); next++) {
        if (next < pairs.size())
            if (uint32_t events = queue(next)) fail("refused", events);
        if (next == 0) continue;
        uint32_t clocks;
        tick_until([] { return top->irq; });
        if (uint32_t events = mvcore_finish(0, &clocks)) fail("a read failed", events);
        reply(replies, clocks, bus_read(MVCORE_REG_MEMORY_STALLS), packets.front());
        packets.pop_front();
    }
    return fclose(replies);
}
