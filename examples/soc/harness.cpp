// The world around the simulated SoC: a clock, a terminal, a camera and a sensor.
//
// The arguments are the camera's place in DRAM, its bytes a second and the words of its bursts, the
// clock's rate, the most clocks to run, and the sensor's frames a second, width and height. dram.bin
// is loaded first. The run ends with the firmware's verdict.
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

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

// Sends the frames of sensor.bin on a clock of its own, with the blanking of 1080p: a line has
// 2200 clocks for 1920 pixels, and a frame 1125 lines for 1080.
struct Sensor {
    uint64_t fps, width, height;
    uint64_t line = width * 2200 / 1920, frame = line * (height * 1125 / 1080);
    uint64_t clocks = 0, phase = 0, pairs = 0, latency = 0;
    std::vector<uint64_t> ends;  // the system's clock at each frame's last pixel
    std::ifstream file{"sensor.bin", std::ios::binary};

    // Its edges within one clock of the system.
    void run(Vtop& top, uint64_t clock, uint64_t hz) {
        if (top.sensor_done) latency = std::max(latency, clock - ends.at(++pairs));
        for (phase += fps * frame; phase >= hz; phase -= hz, clocks++) {
            const uint64_t x = clocks % line, y = clocks % frame / line;
            top.sensor_valid = x < width && y < height && file.read((char*)&top.sensor_data, 1);
            top.sensor_first = x == 0 && y == 0;
            top.sensor_last = x == width - 1;
            if (top.sensor_valid && top.sensor_last && y == height - 1) ends.push_back(clock);
            for (const int level : {0, 1}) {
                top.video_clk = level;
                top.eval();
            }
        }
    }
};

int main(int, char** argv) {
    const uint64_t place = atoll(argv[1]) / WORD, rate = atoll(argv[2]), burst = atoll(argv[3]);
    const uint64_t hz = atoll(argv[4]), most_clocks = atoll(argv[5]);
    VerilatedContext context;
    Vtop top(&context);
    Sensor sensor{strtoull(argv[6], 0, 0), strtoull(argv[7], 0, 0), strtoull(argv[8], 0, 0)};
    bool capturing = false;
    top.serial_source_ready = 1;
    top.sensor_valid = 0;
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
        if (capturing) sensor.run(top, clock, hz);

        if (!top.serial_source_valid || top.serial_source_data == '\r') continue;
        line += top.serial_source_data;
        if (line.back() != '\n') continue;
        fputs(line.c_str(), stdout);
        fflush(stdout);
        if (line.find("mvcore: PASS") != line.npos || line.find("mvcore: FAIL") != line.npos) break;
        capturing |= line.find("mvcore: capturing") != line.npos;
        line.clear();
    }
    printf("sensor: each is done at most %.2f ms after its last pixel\n", 1e3 * sensor.latency / hz);
    printf("camera: at most %llu bytes waited\n", (unsigned long long)(backlog * WORD));
}
