"""From a telescoper and its certificate to an equation for a sum or an integral."""
