"""The building blocks of pages."""

from ..web.part import Download, Part
from .controls import Button, Entry, File, Input, Look, Toggle, Upload
from .layout import Heading, Interactive, When, controls_grid, figures_grid, stack
from .page import Page
from .plot import Plot
from .slider import Slider
from .steps import SlowSteps, Step
from .sweep import Scene
from .task import Task
from .text import Message, Notes, Readout, Table

__all__ = [
    "Button",
    "Download",
    "Entry",
    "File",
    "Heading",
    "Input",
    "Interactive",
    "Look",
    "Message",
    "Notes",
    "Page",
    "Part",
    "Plot",
    "Readout",
    "Scene",
    "Slider",
    "SlowSteps",
    "Step",
    "Table",
    "Task",
    "Toggle",
    "Upload",
    "When",
    "controls_grid",
    "figures_grid",
    "stack",
]
