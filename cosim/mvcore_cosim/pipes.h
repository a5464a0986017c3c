// What the harnesses share: requests come on standard input, and replies go to a pipe of their own.

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

[[noreturn]] inline void fail(const std::string& cause) {
    fprintf(stderr, "%s\n", cause.c_str());
    exit(1);
}

// Python ends the run by closing the pipe.
template <typename T>
std::vector<T> receive(size_t count) {
    std::vector<T> items(count);
    if (fread(items.data(), sizeof(T), count, stdin) != count) exit(0);
    return items;
}

inline uint64_t number() { return receive<uint64_t>(1)[0]; }

inline FILE* open_replies() { return fdopen(atoi(getenv("MVCORE_REPLIES")), "wb"); }

// Sets the clock, and lets the design settle.
template <typename Top>
void drive(Top& top, bool clk) {
    top.clk = clk;
    top.eval();
}
