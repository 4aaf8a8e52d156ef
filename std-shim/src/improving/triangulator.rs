//! The triangulator that trains itself.

use std::fmt;

use super::learner::Learner;
use super::learning::{Learning, first_options};
use super::methods::learning_methods;
use crate::compare::{Coordinate, Exact, Predicates};
use crate::error::check_length;
use crate::memory::with_capacity;
use crate::triangulator::Triangulator;
use crate::{Error, Mesh, Output};

/// A [`Triangulator`] that needs no training step. It is exact from the first call, and gets faster
/// as it is used; [`Learning`] says how. An instance of another length starts it afresh.
///
/// Unlike a `Triangulator`, it allocates while it learns, and a call that trains takes as long as
/// many others. See [`in_background`](Self::in_background) and [`improve`](Self::improve).
///
/// ```
/// use selfimp::{Learning, SelfImprovingTriangulator};
///
/// let mut triangulator = SelfImprovingTriangulator::new(Learning::default())?;
/// for frame in 0..100 {
///     let points = [[0, 0], [900, 0], [400, 800], [400 + frame, 300]];
///     assert_eq!(triangulator.triangulate(&points)?.triangles().len(), 3);
/// }
/// assert!(triangulator.triangulator().stats().certified > 90);
/// # Ok::<(), selfimp::Error>(())
/// ```
pub struct SelfImprovingTriangulator<T: Coordinate, P: Predicates = Exact>(
    Learner<Triangulator<T, P>>,
);

impl<T: Coordinate> SelfImprovingTriangulator<T> {
    /// With the plain predicates.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn new(learning: Learning) -> Result<Self, Error> {
        Self::with_predicates(Exact, learning)
    }
}

impl<T: Coordinate, P: Predicates> SelfImprovingTriangulator<T, P> {
    /// With predicates that may be [`Counting`](crate::compare::Counting). Training is not counted.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn with_predicates(predicates: P, learning: Learning) -> Result<Self, Error> {
        let model =
            Triangulator::<T>::train(&[], 0, &first_options(&learning.options))?.model().clone();
        Learner::new(Triangulator::from_model_with(model, predicates)?, learning).map(Self)
    }

    /// Trains on a thread of its own, so that no call waits for it.
    ///
    /// A drop, another length or [`restore`](Self::restore) cancels that training, and waits for the
    /// thread to end. If no thread can be started, the call trains.
    #[must_use]
    pub fn in_background(mut self) -> Self
    where
        P: Clone + Send + 'static,
    {
        self.0.use_background();
        self
    }

    /// The Delaunay triangulation of `points`.
    ///
    /// # Errors
    /// [`Error::NotFinite`]; for a new length, [`Error::TooManyItems`] or [`Error::OutOfMemory`].
    pub fn triangulate(&mut self, points: &[[T; 2]]) -> Result<Mesh<'_>, Error> {
        self.observe(points, None)?.triangulate(points)
    }

    /// The Delaunay triangulation of those `points` that are `present`; see
    /// [`Triangulator::triangulate_present`].
    ///
    /// # Errors
    /// As for [`triangulate`](Self::triangulate), and [`Error::WrongLength`] if the two differ in
    /// length.
    pub fn triangulate_present(
        &mut self,
        points: &[[T; 2]],
        present: &[bool],
    ) -> Result<Mesh<'_>, Error> {
        check_length(points.len(), present.len())?;
        self.observe(points, Some(present))?.triangulate_present(points, present)
    }

    learning_methods!(Triangulator<T, P>, [T; 2], triangulator);

    fn observe(
        &mut self,
        points: &[[T; 2]],
        present: Option<&[bool]>,
    ) -> Result<&mut Triangulator<T, P>, Error> {
        // A bad instance must neither become a sample nor start the learning afresh.
        let is_bad = |at: usize| {
            present.is_none_or(|present| present[at])
                && !points[at].iter().all(|&value| f64::is_finite(value.into()))
        };
        let check = || match (0..points.len()).find(|&at| is_bad(at)) {
            Some(point) => Err(Error::NotFinite { sample: None, point }),
            None => Ok(()),
        };
        if points.len() != self.0.samples.n() {
            check()?;
            let mut example = with_capacity(points.len())?;
            example.resize(points.len(), [T::zeroed(); 2]);
            self.0.resize(&example)?;
        }
        if self.0.prepare(Output::Indices) {
            check()?;
            let kept = match present {
                Some(present) => self.0.samples.push_present(points, present),
                None => self.0.samples.push(points),
            };
            self.0.controller.note_error(kept);
        }
        Ok(&mut self.0.solver)
    }
}

impl<T: Coordinate, P: Predicates> fmt::Debug for SelfImprovingTriangulator<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple("SelfImprovingTriangulator");
        tuple.field(self.triangulator()).field(&self.progress()).finish()
    }
}
