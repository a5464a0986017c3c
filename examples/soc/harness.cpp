// The world around the simulated SoC: a clock, a terminal and a camera.
//
// The arguments are the camera's place in DRAM, its bytes a second and the words of its bursts, the
// clock's rate, and the most clocks to run. dram.bin is loaded first. The run ends with the
// firmware's verdict.
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <string>

#include "Vtop.h"
#include "verilated.h"

constexpr uint64_t WORD = 16;
// The camera fills two buffers in turn.
constexpr uint64_t CAMERA_WORDS = 2 * 1920 * 1080 / WORD;

// One clock. Returns whether the frame writer took a word.
bool tick(Vtop& top) {
    top.sys_clk = 0;
    top.eval();
    const bool taken = top.camera_valid && top.camera_ready;
    top.sys_clk = 1;
    top.eval();
    return taken;
}

void load(Vtop& top) {
    std::ifstream file("dram.bin", std::ios::binary);
    top.loading = 1;
    top.camera_valid = 0;
    for (int clock = 0; clock < 16; clock++) tick(top);
    top.camera_valid = 1;
    for (top.camera_address = 0; file.read((char*)&top.camera_data, WORD); top.camera_address++) {
        while (!tick(top)) {
        }
    }
    top.loading = top.camera_valid = 0;
}

int main(int, char** argv) {
    const uint64_t place = atoll(argv[1]) / WORD, rate = atoll(argv[2]), burst = atoll(argv[3]);
    const uint64_t hz = atoll(argv[4]), most_clocks = atoll(argv[5]);
    VerilatedContext context;
    Vtop top(&context);
    top.serial_source_ready = 1;
    load(top);

    std::string line;
    uint64_t written = 0, backlog = 0;
    for (uint64_t clock = 0; clock < most_clocks; clock++) {
        // Pixels come evenly, and are written as soon as they make a burst.
        const uint64_t due = clock * rate / (hz * WORD * burst) * burst;
        backlog = std::max(backlog, due - written);
        top.camera_valid = due > written;
        top.camera_address = place + written % CAMERA_WORDS;
        written += tick(top);

        if (!top.serial_source_valid || top.serial_source_data == '\r') continue;
        line += top.serial_source_data;
        if (line.back() != '\n') continue;
        fputs(line.c_str(), stdout);
        fflush(stdout);
        if (line.find("mvcore: PASS") != line.npos || line.find("mvcore: FAIL") != line.npos) break;
        line.clear();
    }
    printf("camera: at most %llu bytes waited\n", (unsigned long long)(backlog * WORD));
}
