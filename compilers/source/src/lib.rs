//! Text decoding, spans and diagnostics for Tritboy's languages.
