#include "core/thread_pool.h"

#include <algorithm>
#include <system_error>
#include <utility>

namespace cidc {
namespace {

thread_local const ThreadPool::Work* current = nullptr;  // whose piece this thread is running

}  // namespace

ThreadPool::~ThreadPool() {
  {
    const Lock lock(mutex_);
    isOver_ = true;
  }
  changed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::help() {
  Lock lock(mutex_);
  while (!isOver_) {
    --idle_;
    while (runPiece(lock, nullptr)) continue;
    ++idle_;
    if (!isOver_) changed_.wait(lock);
  }
}

bool ThreadPool::runPiece(Lock& lock, const Work* root) {
  const auto found = std::ranges::find_if(open_, [&](const Work* work) {
    return root == nullptr || std::ranges::binary_search(work->lineage_, root->lineage_.back());
  });
  if (found == open_.end()) return false;
  Work& work = **found;
  const std::size_t piece = work.next_++;
  if (work.next_ == work.pieces_) close(work);
  ++work.running_;
  lock.unlock();
  std::exception_ptr failure;
  const Work* outer = std::exchange(current, &work);
  try {
    work.body_(piece);
  } catch (...) {
    failure = std::current_exception();
  }
  current = outer;
  lock.lock();
  if (failure && !work.failure_) {
    work.failure_ = failure;
    close(work);
  }
  if (--work.running_ == 0 && work.next_ == work.pieces_) changed_.notify_all();
  return true;
}

void ThreadPool::close(Work& work) {
  work.next_ = work.pieces_;
  std::erase(open_, &work);
}

ThreadPool::Work::Work(ThreadPool& pool, std::size_t pieces, std::function<void(std::size_t)> body)
    : pool_(pool), body_(std::move(body)), pieces_(pieces) {
  const Lock lock(pool.mutex_);
  if (current != nullptr) lineage_ = current->lineage_;
  lineage_.push_back(pool.posted_++);
  try {
    for (; pool.idle_ < pieces && pool.helpers_.size() < pool.mostHelpers_; ++pool.idle_)
      pool.helpers_.emplace_back([&pool] { pool.help(); });
  } catch (const std::system_error&) {
    // The system allows no more threads. Those that started do all the work.
    pool.mostHelpers_ = pool.helpers_.size();
  }
  if (pieces > 0) pool.open_.push_back(this);
  pool.changed_.notify_all();
}

ThreadPool::Work::~Work() {
  Lock lock(pool_.mutex_);
  pool_.close(*this);
  pool_.changed_.wait(lock, [&] { return running_ == 0; });
}

// Meanwhile it takes up only what this work waits for. Any other might wait for this thread.
void ThreadPool::Work::finish() {
  Lock lock(pool_.mutex_);
  while (next_ < pieces_ || running_ > 0) {
    if (!pool_.runPiece(lock, this)) pool_.changed_.wait(lock);
  }
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace cidc
