"""A board's top copper as Gerber, and its holes as an Excellon drill file."""

from gerber_writer import DataLayer, Path

from circuitopt.layout.primitives import Shapes, corners, millimetres


def gerber(shapes: Shapes) -> str:
    """Return each piece of copper as one region, in mm."""
    layer = DataLayer("Copper,L1,Top")
    for outline in map(corners, shapes.islands):
        first, *others = [(millimetres(x), millimetres(y)) for x, y in outline]
        path = Path()
        path.moveto(first)
        for corner in *others, first:
            path.lineto(corner)
        layer.add_region(path, "Conductor")
    # Regions need no aperture, but viewers take a file with none for the obsolete RS-274-D.
    return str(layer.dumps_gerber()).replace("%LPD*%", "%ADD10C,0.010*%\n%LPD*%", 1)


def excellon(shapes: Shapes) -> str:
    """Return the vias as plated holes, in mm with decimal points. They all have one diameter."""
    tools = [f"T1C{millimetres(via.diameter):.3f}" for via in shapes.vias[:1]]
    holes = [f"X{millimetres(x):.3f}Y{millimetres(y):.3f}" for x, y, _ in shapes.vias]
    header = ["M48", "; #@! TF.FileFunction,Plated,1,2,PTH", "METRIC", *tools, "%", "G90", "G05"]
    return "\n".join([*header, *["T1"][: len(holes)], *holes, "M30", ""])
