"""Nonlinear minimax optimisation. This package knows nothing of circuits."""

from circuitopt.minimax.differences import GradientCheck, check_gradient
from circuitopt.minimax.hald_madsen import mini5w
from circuitopt.minimax.result import Evaluation, Result, Stage, Status
from circuitopt.minimax.sqp import minimize

__all__ = [
    "Evaluation",
    "GradientCheck",
    "Result",
    "Stage",
    "Status",
    "check_gradient",
    "mini5w",
    "minimize",
]
