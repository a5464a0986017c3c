// A design of one's own around the exported core: it counts the blocks of a frame that move.
module alarm (
  input             aclk,
  input             rst,

  input             start_valid,
  input      [10:0] start_width, start_height,
  input      [31:0] start_current_address, start_reference_address,
  input      [15:0] start_current_stride, start_reference_stride,
  input             start_new_sequence,
  input      [15:0] start_l1, start_l2, start_l3, start_l4,
  input      [11:0] start_delta, start_first_threshold,

  output            read_valid,
  input             read_ready,
  output     [31:0] read_address,
  output      [3:0] read_beats,
  input             data_valid,
  output            data_ready,
  input      [63:0] data_word,

  input             listening,
  output reg [15:0] moving
);
  wire start_ready, result_valid;
  wire [3:0] mvx, mvy;

  mvcore core (
    .clk(aclk),
    .result_ready(listening), .result_mvx(mvx), .result_mvy(mvy),
    .result_x(), .result_y(), .result_sad(), .result_mode(), .result_last(),
    .*
  );

  always @(posedge aclk)
    if (rst || (start_valid && start_ready)) moving <= 0;
    else if (result_valid && listening && (mvx != 0 || mvy != 0)) moving <= moving + 1;
endmodule
