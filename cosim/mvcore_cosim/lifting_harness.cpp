// Runs whole frames through the lifting block: a source that always has the next pixel, and
// consumers that are always ready.
//
// A request is four 64-bit numbers (width, height, positions in a plane, the watchdog's patience)
// and the pixels. The reply is the frame's clocks as 64 bits, then ten planes of 16-bit words.

#include <initializer_list>

#include "pipes.h"

namespace {

// The planes of one level, filled from its stream.
struct Level {
    std::vector<std::vector<uint16_t>> planes;
    bool ended = false;

    void take(bool valid, bool last, std::initializer_list<uint16_t> bands) {
        if (!valid) return;
        planes.resize(bands.size());
        auto plane = planes.begin();
        for (const uint16_t band : bands) (plane++)->push_back(band);
        ended = last;
    }
};

void run_frame(Vtop& top, FILE* replies) {
    const uint64_t width = number(), height = number(), positions = number(), patience = number();
    const auto pixels = receive<uint8_t>(width * height);

    top.start_valid = 1;
    top.start_width = width;
    top.start_height = height;
    Level one, two, three;
    uint64_t clocks = 0;
    for (size_t sent = 0; !(one.ended && two.ended && three.ended); clocks++) {
        if (clocks > patience) fail("the lifting block does not end the frame");
        top.pixel_valid = sent < pixels.size();
        if (top.pixel_valid) top.pixel_luma = pixels[sent];
        drive(top, 0);
        sent += top.pixel_valid && top.pixel_ready;
        one.take(top.level1_valid, top.level1_last,
                 {top.level1_hl1, top.level1_lh1, top.level1_hh1});
        two.take(top.level2_valid, top.level2_last,
                 {top.level2_hl2, top.level2_lh2, top.level2_hh2});
        three.take(top.level3_valid, top.level3_last,
                   {top.level3_hl3, top.level3_lh3, top.level3_hh3, top.level3_ll3});
        const bool started = top.start_ready;
        drive(top, 1);
        if (started) top.start_valid = 0;
    }

    fwrite(&clocks, sizeof clocks, 1, replies);
    for (const Level* level : {&one, &two, &three}) {
        for (const auto& plane : level->planes) {
            if (plane.size() != positions) fail("the lifting block gave a plane of the wrong size");
            fwrite(plane.data(), sizeof plane[0], plane.size(), replies);
        }
    }
    fflush(replies);
}

}  // namespace

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vtop top(&context);
    FILE* replies = open_replies();

    top.start_valid = top.pixel_valid = 0;
    top.level1_ready = top.level2_ready = top.level3_ready = top.rst = 1;
    drive(top, 0);
    drive(top, 1);
    top.rst = 0;
    for (;;) run_frame(top, replies);
}
