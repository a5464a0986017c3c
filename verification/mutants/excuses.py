"""Faults that do change a stage's outputs, but in a way that the next stage cannot tell.

Why it cannot is an argument. That the fault changes the outputs in no other way is proved.
"""

import re
from dataclasses import dataclass, replace

from mvcore_model.search.fixed import Adaptive
from mvcore_model.spec.geometry import Geometry
from verification.cores import CORES
from verification.mutants.faults import Fault


@dataclass(frozen=True)
class Excuse:
    """For the faults of some `targets` whose line matches `faults`. They may act while the Verilog
    `during` holds, and may change a value whose expression matches one of `moduli` by multiples of
    its number. `during` may use the groups that the pattern `names` finds in the operator."""

    targets: tuple[str, ...]
    faults: str
    reason: str
    during: str = "0"
    names: str = ""
    moduli: tuple[tuple[str, int], ...] = ()

    def rest(self, fault: Fault) -> Fault:
        """What is left of a fault outside the excused clocks."""
        found = re.search(self.names, fault.at.expression)
        during = found.expand(self.during) if found else "0"
        return replace(fault, expression=f"({during}) ? {{good}} : ({fault.expression})")

    def blurred(self, verilog: str) -> str:
        for value, modulus in self.moduli:
            verilog = re.sub(rf"(assign \w+ = )({value});", rf"\1(\2) % {modulus};", verilog)
        return verilog


# Of two keys that are compared, the vectors are equal.
_SAME_VECTOR = (
    r"\1_vector_x == \2_vector_x && \1_vector_y == \2_vector_y",
    r"\{ (\w+)_cost,.* < \{ (\w+)_cost,",
)

EXCUSES = (
    *(
        Excuse(
            (name,),
            r"wrong tie in ring: origin",
            "the origin is off by whole rings, and the window's table of addresses repeats",
            moduli=((r"\{ \w+, \d'h0 \} \+ 1'h0", Geometry(CORES[name]).ring),),
        )
        for name in ("mpeg2", "coded", "far")
    ),
    Excuse(
        ("mpeg2",),
        r"dropped condition in ring: .* & i_position_ends_tile$",
        "a tile of this core is one block",
        during="!i_position_ends_tile",
    ),
    Excuse(
        ("h265",),
        r"wrong tie in fractional_stage_program: backlog <=",
        "with eight taps a strip has no more work than turns, so the backlog stays below its limit",
        during=r"backlog == \1",
        names=r"<= (\S+)",
    ),
    Excuse(
        ("shared",),
        r"off by one in fractional_stage_program: \{ cursor_o_h, 0 \} \+ cursor_o_h$",
        "with two passes only a last strip can wait, and for less than the gradients leave free",
        during="1",
    ),
    Excuse(
        ("default",),
        r"dropped condition in \w+_neighbours_vectors: \(turn_q4 == 3\) \? word_",
        "the address stays at the last word until the block has taken it",
        during="turn_q4 != 3",
    ),
    Excuse(
        ("shared", "coded", "h265"),
        r"wrong tie in fractional_stage_interpolator: \(y\) > \([02]\)$",
        "a line that lies on a row of one kind takes nothing from the rows of the other",
        during=r"y == \1",
        names=r"> \$signed\((\S+)\)",
    ),
    Excuse(
        ("default",),
        rf"dropped condition in \w+_search: \(state == {Adaptive.OTHERS:x}\) \? \(winners",
        "the sum is used only as that state ends, and it lasts more than a clock",
        during=f"state != {Adaptive.OTHERS:d}",
    ),
    Excuse(
        ("diamond",),
        r"wrong tie in \w+_scheduler_survivors_leader:",
        "only a vector ties with itself, and no round of `diamond` has one twice",
        *_SAME_VECTOR,
    ),
    Excuse(
        ("diamond",),
        r"wrong tie in \w+_scheduler: \{ survivors_o_cost,",
        "only a vector ties with itself, and the best one has left the list",
        *_SAME_VECTOR,
    ),
    Excuse(
        ("diamond",),
        r"dropped condition in \w+_scheduler: \(fsm_state == 1\) \? \(\(ended_q2 .* \? lead_",
        "a pass ends in no other state, as the formal claim `survivors` proves for a small core",
        during="ended_q2 && fsm_state != 1",
    ),
    Excuse(
        ("diamond",),
        r"wrong tie in \w+_scheduler_survivors: \{ i_cost,",
        "only a vector ties with itself, and `diamond` never asks for its best one again",
        *_SAME_VECTOR,
    ),
    Excuse(
        ("mpeg2", "wavelet", "writer"),
        r"lost low bit in \w*fetch_requester_addresses: (base \+ offset|.* \+ step)$",
        "addresses and strides are multiples of the bus width",
        during=r"\1[0] | \2[0]",
        names=r"(\w+) \+ (\w+)",
    ),
    Excuse(
        ("mpeg2", "wavelet", "writer"),
        r"off by one in \w*fetch_requester\w*: (base \+ offset|\w+_row \+ \w+_rest)$",
        "the sum is a multiple of the bus width, and the bits below that are dropped",
        during="1",
    ),
    Excuse(
        ("mpeg2", "wavelet", "writer", "staged", "sums"),
        r"off by one in \w*fetch_\w+: \(?(\{ \w+_q2_tail, \w+ \} \+ 1|\w+_q2_first \? )",
        "a strip's columns are whole pieces, and the ring counts only those",
        during="1",
    ),
    Excuse(
        ("coded",),
        r"wrong tie in fractional_stage_predictor: \(neighbour",
        "of two neighbours that are equal, either gives the same median",
        during=r"\1 == \2",
        names=r"(neighbour\w+)\) < \$signed\((\w+)",
    ),
    Excuse(
        ("h265",),
        r"dropped condition in fractional_stage_program: full \? block_predicted_\w+ : 0+$",
        "the block's offers replace these zeros before a late pass or the judge reads them",
        during="!full",
    ),
    Excuse(
        ("coded",),
        r"dropped condition in fractional_stage\w*: \w+ \? \w+_mode : \w+_mode$",
        "`seeded` with no budget ends in only one mode",
        during="1",
    ),
    Excuse(
        ("mpeg2", "staged", "sums", "wavelet"),
        r"wrong tie in fetch_unpacker: tail <",
        "a row's last sample is the edge that would take its place",
        during=r"\1 == \2",
        names=r"(\S+) < (\S+)",
    ),
    Excuse(
        ("writer",),
        r"dropped condition in writer: words_ready & words_valid$",
        "the gatherer has a run's words, without a gap, by the time that it is placed",
        during="!words_valid",
    ),
    Excuse(
        ("video",),
        r"dropped condition in video_input_recorder: .* & \(~ starting\)$",
        "only an idle core is offered a pair, and it takes that before the pair can turn",
        during="starting",
    ),
    Excuse(
        ("slots",),
        r"dropped condition in \w+_collector: o_valid \? outcome_position_edges_(top|left) ",
        "the flag lies in the queue's word, but only the predictor of quarter pixels reads it",
        during="!o_valid",
    ),
    Excuse(
        ("flow",),
        r"dropped condition in \w+_statistics: \(refining_q3 & .*\) & at_q2_along_y$",
        "the sweep along y comes last, and it has a median if the one along x has",
        during="!at_q2_along_y",
    ),
    Excuse(
        ("flow",),
        r"wrong tie in \w+_statistics: total_voters > ",
        "with just a quorum of voters every bin counts towards the spread, which then fails",
        during=r"\1 == \2",
        names=r"(\w+) > (\w+)",
    ),
    Excuse(
        ("inside-parts",),
        r"lost low bit in \w+_walker: \(block_limits_low_\w\) - \(\{ 0, \(site",
        "a tile's lower limit is odd only where it is the range, to which the sum is then clamped",
        during=r"\1[0]",
        names=r"(block_limits_low_\w)",
    ),
    Excuse(
        ("default", "inside-parts"),
        r"dropped condition in \w+_search: i_valid & asks_ready$",
        "a search ends after its last round, so with one slot the next finds the selector ready",
        during="!asks_ready",
    ),
    Excuse(
        ("default",),
        r"dropped condition in \w+_neighbours_vectors: word0_is_stale",
        "in raster order the block to the left, if there is one, is always the latest",
        during="!word0_is_stale",
    ),
    Excuse(
        ("shared",),
        r"wrong tie in \w+_shares_\w+_slot\d: \{ i_cost,",
        "only a vector ties with itself, and it has the same SAD both times",
        *_SAME_VECTOR,
    ),
    Excuse(
        ("slots",),
        r"dropped condition in \w+_collector: turn \? i1_leaders_variance",
        "the decision `tm5` does not use the error's variance",
        during="!turn",
    ),
    Excuse(
        ("inside-parts",),
        r"flipped comparison in decide_stage: latest_unit_depth == 1$",
        "a unit takes `crosses` from its last quarter, which crosses an edge just if the unit does",
        during="1",
    ),
    Excuse(
        ("far",),
        r"wrong tie in \w+_small_window: written_row <",
        "that row's addresses lie past the end of the RAM, and do not wrap in this core",
        during=r"written_row == \1",
        names=r"< (\S+)",
    ),
    Excuse(
        ("default",),
        r"dropped condition in \w+_search: winners0_valid & \(& \{ winners1_valid,",
        "a search that ends on the primary's winner has no round of the secondary under way",
        during="!winners1_valid",
    ),
    Excuse(
        ("diamond",),
        r"dropped condition in \w+_survivors_leader: wins \? i_label",
        "the candidates of a round of `diamond` all have the same label",
        during="!wins",
    ),
    Excuse(
        ("inside-parts",),
        r"lost low bit in \w+_walker: block_origin \+ site_corners\d_column$",
        "a block's origin and a part's corner are both multiples of four",
        during=r"block_origin[0] | \1[0]",
        names=r"(site_corners\d_column)",
    ),
    Excuse(
        ("far",),
        r"off by one in \w+_neighbours_vectors: turn \+ \(turn != 8\)$",
        "the even words are read and then the odd ones, which is still long before a batch ends",
        during="1",
    ),
)


def excuse_for(target: str, fault: Fault) -> Excuse | None:
    ours = (excuse for excuse in EXCUSES if target in excuse.targets)
    return next((excuse for excuse in ours if re.match(excuse.faults, str(fault))), None)
