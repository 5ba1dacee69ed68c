"""The building blocks of pages."""

from .controls import LogSlider, Upload
from .layout import grid, heading, row
from .page import Page
from .plot import Plot
from .slow_section import SlowSection
from .task import Task
from .text import Message, Notes, Readout, Table

__all__ = [
    "LogSlider",
    "Message",
    "Notes",
    "Page",
    "Plot",
    "Readout",
    "SlowSection",
    "Table",
    "Task",
    "Upload",
    "grid",
    "heading",
    "row",
]
