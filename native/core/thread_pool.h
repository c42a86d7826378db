// The threads of a job. Work is posted in pieces, and a piece may post work of its own.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace cidc {

class ThreadPool {
 public:
  // The caller's thread is one of them. The others start when there is work for them.
  explicit ThreadPool(std::size_t threads) : mostHelpers_(threads - 1) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // `body` runs once for each piece, in their order, on whichever threads are free.
  class Work {
   public:
    Work(ThreadPool& pool, std::size_t pieces, std::function<void(std::size_t)> body);
    Work(const Work&) = delete;
    Work& operator=(const Work&) = delete;
    ~Work();  // drops the pieces that have not begun

    // Joins in until all is done. Throws the first failure, after which no piece begins.
    void finish();

   private:
    friend class ThreadPool;

    ThreadPool& pool_;
    std::function<void(std::size_t)> body_;
    std::size_t pieces_;
    std::size_t next_ = 0;
    std::size_t running_ = 0;
    std::vector<std::uint64_t> lineage_;  // the numbers of the work that it came from, and its own
    std::exception_ptr failure_;
  };

  void forEach(std::size_t pieces, std::function<void(std::size_t)> body) {
    if (pieces == 1) return body(0);
    Work(*this, pieces, std::move(body)).finish();
  }

  // Calls `body(from, to)` for stretches of this size that make up 0..count.
  template <typename Body>
  void forStretches(std::size_t count, std::size_t size, Body body) {
    forEach((count + size - 1) / size,
            [&](std::size_t piece) { body(piece * size, std::min(count, (piece + 1) * size)); });
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  void help();
  // Of the oldest open work that is or came from `root`, if that is given. False if there is none.
  bool runPiece(Lock& lock, const Work* root);
  void close(Work& work);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Work*> open_;  // oldest first
  std::vector<std::thread> helpers_;
  std::size_t mostHelpers_;
  std::size_t idle_ = 0;
  std::uint64_t posted_ = 0;
  bool isOver_ = false;
};

}  // namespace cidc
