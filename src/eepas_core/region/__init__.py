"""The testing region R, the neighborhood S, their projection, and the forecast grid."""
