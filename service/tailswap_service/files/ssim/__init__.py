"""Builds a schedule from an IATA SSIM chapter 7 file.

`schedule` is the entry point. It parses `records`, dates them as `flights`, and joins those into `rotations`.
"""
