"""The bgamma dashboard, installed as ``bgamma_dashboard``."""
