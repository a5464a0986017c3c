// cocotb's own main program, and a switch with which a test pauses the waveform.

#include "verilator.cpp"

#if VM_TRACE
extern "C" void mvcore_record(int on) {
    static auto* const file = tfp;
    if (!on && file) file->flush();
    tfp = on ? file : nullptr;
}
#endif
