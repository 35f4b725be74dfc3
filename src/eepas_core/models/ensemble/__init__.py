"""The ensemble of smoothed seismicity, precursors and aftershocks."""
