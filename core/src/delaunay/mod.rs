//! Triangulating instances of n points with a model.
