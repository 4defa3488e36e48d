"""Normal forms modulo differences or derivatives: on systems, and on one operator."""
