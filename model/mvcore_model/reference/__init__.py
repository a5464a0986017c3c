"""The reference model: what the core computes, in plain Python and NumPy, with no clocks.

It is for reading, for stepping in a debugger, and for checking the fast model and the RTL. Start
at `core.py`, which connects the stages. Each stage is a file:

    blocks        the boxes and vectors that all of them exchange
    lifting       wavelet bands from pixels
    fetch         the top 8 bits of deeper samples
    light         each pixel less the mean of those near it
    window        the samples of a block or a candidate, with the frame's edges repeated
    controls      what an encoder says of a block: its limits, its hint and its slice
    coarse        seeds, from a search of the whole range on small copies of the frames
    sad_array     the sum of absolute differences, lane by lane and beat by beat
    selector      a round of candidates in, its winner out
    elimination   the same winner for less work
    searches      which rounds to ask for
    mode_select   the adaptive search, as a state machine
    neighbours    the vectors and thresholds that blocks leave to later ones
    walker        the blocks of a frame, and the parts of a tree block
    shares        the parts that a block's one search serves as well
    interpolator  the samples between pixels
    fractional    SATD, the fractional stages' other measure
    half          half pixels around a whole-pixel winner
    quarter       squares of quarter pixels around a few centres, and the tiling that wins
    gradients     those centres
    coded         what a difference would cost to code
    cells         H.264's predictor, from the final vectors of the cells around a part
    merges        HEVC's merge candidates and predictors
    merging       the quarter-pixel stage that uses them
    matching      one block or part, from its search to its results
    decide        the SAD or the variance vector, intra or inter, and the tiling
    compensate    the pixels that the results predict
    output        what moves, what to trust, the smoothed field, and the statistics
    units         HEVC's units of 32 and 64, joined from skipped blocks
"""
