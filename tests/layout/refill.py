"""Fill a board's zones again, under a pour of ground over the whole top layer.

This runs in the Python that comes with KiCad: refill.py BOARD_OR_FOOTPRINT OUT.kicad_pcb
A footprint is first put on an empty board, with a track to each feed.
"""

import sys
from pathlib import Path

import pcbnew


def with_footprint(path):
    board = pcbnew.NewBoard(sys.argv[2])
    footprint = pcbnew.FootprintLoad(str(path.parent), path.stem)
    footprint.SetReference("U1")
    board.Add(footprint)
    nets = {"1": "IN", "2": "OUT", "3": "GND"}
    for name in nets.values():
        board.Add(pcbnew.NETINFO_ITEM(board, name))
    for pad in footprint.Pads():
        if pad.GetNumber() in nets:
            pad.SetNet(board.FindNet(nets[pad.GetNumber()]))
        if pad.GetNumber() in ("1", "2"):
            track, outwards = pcbnew.PCB_TRACK(board), 1 if pad.GetNumber() == "2" else -1
            track.SetStart(pad.GetPosition())
            track.SetEnd(pad.GetPosition() + pcbnew.VECTOR2I_MM(5 * outwards, 0))
            track.SetWidth(pad.GetSizeY())
            track.SetNet(pad.GetNet())
            board.Add(track)
    area = board.ComputeBoundingBox(False)
    area.Inflate(pcbnew.FromMM(2))
    edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_RECT)
    edge.SetStart(area.GetOrigin())
    edge.SetEnd(area.GetEnd())
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)
    pour(board, pcbnew.B_Cu)
    pcbnew.SaveBoard(sys.argv[2], board)
    return pcbnew.LoadBoard(sys.argv[2])  # only now does it have its design rules


def pour(board, layer):
    zone, area = pcbnew.ZONE(board), board.GetBoardEdgesBoundingBox()
    zone.SetLayer(layer)
    zone.SetNet(board.FindNet("GND"))
    zone.SetAssignedPriority(1)
    zone.SetLocalClearance(0)
    zone.SetPadConnection(pcbnew.ZONE_CONNECTION_FULL)
    left, top, right, bottom = area.GetLeft(), area.GetTop(), area.GetRight(), area.GetBottom()
    for corner in (left, top), (right, top), (right, bottom), (left, bottom):
        zone.AppendCorner(pcbnew.VECTOR2I(*corner), -1)
    board.Add(zone)


source = Path(sys.argv[1])
made = with_footprint(source) if source.suffix == ".kicad_mod" else pcbnew.LoadBoard(str(source))
pour(made, pcbnew.F_Cu)
made.BuildConnectivity()
pcbnew.ZONE_FILLER(made).Fill(made.Zones())
pcbnew.SaveBoard(sys.argv[2], made)
