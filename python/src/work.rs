//! Work on other threads, while the caller's waits with the interpreter's lock released.
//!
//! Only the caller's thread runs Python. It runs the workers' errands and watches for Ctrl-C. After an exception
//! it returns at once, and the workers stop when they find it gone.

use std::{
    convert::Infallible,
    ops::ControlFlow,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Arc, Mutex,
        mpsc::{RecvTimeoutError, Sender, channel},
    },
    time::Duration,
};

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::{exceptions::PyRuntimeError, prelude::*};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Outcome;

/// How long a signal may have to wait.
const PATIENCE: Duration = Duration::from_millis(50);

/// A Python function that any thread can hold.
#[derive(Clone)]
pub struct Function(Arc<Py<PyAny>>);

impl FromPyObject<'_, '_> for Function {
    type Error = Infallible;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> Result<Self, Infallible> {
        Ok(Self(Arc::new(object.to_owned().unbind())))
    }
}

impl Function {
    /// For a function from one flat array to another.
    pub fn call(&self, py: Python<'_>, input: Vec<f64>) -> PyResult<Vec<f64>> {
        let output: PyReadonlyArray1<'_, f64> =
            self.0.bind(py).call1((input.into_pyarray(py),))?.extract()?;
        Ok(output.as_slice()?.to_vec())
    }
}

type Errand = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

enum Message {
    Errand(Errand),
    Done,
}

/// The workers' way to the caller's thread.
#[derive(Clone)]
pub struct Caller(Sender<Message>);

impl Caller {
    /// What `function` returns, unless the caller is gone.
    pub fn ask(&self, function: &Function, input: Vec<f64>) -> Option<Vec<f64>> {
        let function = function.clone();
        let (reply, answer) = channel();
        let errand = move |py: Python<'_>| function.call(py, input).map(|output| drop(reply.send(output)));
        self.0.send(Message::Errand(Box::new(errand))).ok()?;
        answer.recv().ok()
    }

    /// A progress callback for the library, which tells `listener` and breaks once the caller is gone.
    pub fn progress(&self, listener: Option<Function>) -> impl Fn(f64) -> ControlFlow<()> + use<> {
        let messages = self.0.clone();
        move |share| {
            let listener = listener.clone();
            let errand =
                move |py: Python<'_>| listener.map_or(Ok(()), |tell| tell.0.call1(py, (share,)).map(drop));
            match messages.send(Message::Errand(Box::new(errand))) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        }
    }
}

/// Each call has a pool to itself. So an errand can start other work, and a forked process gets new threads.
struct Pool {
    threads: ThreadPool,
    requested: usize,
    process: u32,
}

/// The last pool that finished its work.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

impl Pool {
    fn new(requested: usize) -> PyResult<Self> {
        let process = std::process::id();
        match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
            // Its threads are in the parent.
            Some(pool) if pool.process != process => std::mem::forget(pool),
            Some(pool) if pool.requested == requested => return Ok(pool),
            _ => {}
        }
        let threads = ThreadPoolBuilder::new().num_threads(requested).build();
        Ok(Self {
            threads: threads.map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
            requested,
            process,
        })
    }

    fn retire(self) {
        if let Ok(mut idle) = IDLE.try_lock() {
            *idle = Some(self);
        }
    }
}

/// Runs `work` on so many `threads`. Zero stands for all.
pub fn run<R: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce(&Caller) -> Outcome<R> + Send + 'static,
) -> Outcome<R> {
    let (reply, result) = channel();
    wait_for(
        py,
        threads,
        Box::new(move |caller| drop(reply.send(catch_unwind(AssertUnwindSafe(|| work(caller)))))),
    )?;
    result.recv().expect("the work is done").unwrap_or_else(|panic| resume_unwind(panic))
}

fn wait_for(py: Python<'_>, threads: usize, work: Box<dyn FnOnce(&Caller) + Send>) -> PyResult<()> {
    let pool = Pool::new(threads)?;
    let (sender, mut messages) = channel();
    pool.threads.spawn(move || {
        let caller = Caller(sender);
        work(&caller);
        drop(caller.0.send(Message::Done));
    });
    loop {
        let messages = &mut messages;
        let message = py.detach(move || messages.recv_timeout(PATIENCE));
        py.check_signals()?;
        match message {
            Ok(Message::Errand(errand)) => errand(py)?,
            Err(RecvTimeoutError::Timeout) => {}
            Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    pool.retire();
    Ok(())
}
