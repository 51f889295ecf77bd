//! A thread that carries out orders, so that slow work holds the mission up nowhere.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

pub struct Worker<Order> {
    task: &'static str,
    orders: Sender<Order>,
    /// Hangs up when the thread ends. Unlike a join, that can be waited for with a time-out.
    running: Receiver<()>,
}

impl<Order: Send + 'static> Worker<Order> {
    /// `task` names the work in the log, as in "saving the mission".
    pub fn start(task: &'static str, work: impl FnOnce(Receiver<Order>) + Send + 'static) -> Self {
        let ((orders, waiting), (is_running, running)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || {
            work(waiting);
            drop(is_running);
        });
        Self { task, orders, running }
    }

    pub fn send(&self, order: Order) {
        if self.orders.send(order).is_err() {
            log::error!("internal error, please report it: {} failed", self.task);
        }
    }

    /// Waits for the orders that are left, and says whether they were done within `limit`.
    pub fn finish(self, limit: Duration) -> bool {
        drop(self.orders);
        self.running.recv_timeout(limit) != Err(RecvTimeoutError::Timeout)
    }
}
