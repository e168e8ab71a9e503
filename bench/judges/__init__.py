"""Judges that hold mgde-ir against native code and mpmath, and measure its speed. bench/run is the way in."""
