"""Adaptively smoothed seismicity."""
