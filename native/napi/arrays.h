// Arrays. WebAssembly has a memory of its own, so there typed ones must be copied in and out.
#pragma once

#include <napi.h>

#include <cstring>
#include <vector>

#ifdef __wasm__
#include <emnapi.h>
#endif

namespace cidc {

template <typename T>
Napi::Value toArray(Napi::Env env, std::vector<T> items) {
  const std::size_t bytes = items.size() * sizeof(T);
#ifdef __wasm__
  // This copies at once. A new buffer would hold our memory until the garbage collector's turn,
  // which never comes during a run.
  const auto buffer =
      bytes > 0 ? Napi::ArrayBuffer::New(env, items.data(), bytes) : Napi::ArrayBuffer::New(env, 0);
#else
  auto buffer = Napi::ArrayBuffer::New(env, bytes);
  if (bytes > 0) std::memcpy(buffer.Data(), items.data(), bytes);
#endif
  return Napi::TypedArrayOf<T>::New(env, items.size(), buffer, 0);
}

template <typename Items, typename Write>
Napi::Value list(Napi::Env env, const Items& items, Write write) {
  auto array = Napi::Array::New(env, items.size());
  std::uint32_t i = 0;
  for (const auto& item : items) array.Set(i++, write(env, item));
  return array;
}

// An array of JavaScript's that both sides work on. Each passes on what it has written.
template <typename T>
class SharedArray {
 public:
  SharedArray() = default;
  explicit SharedArray(const Napi::Value& value)
      : array_(Napi::Persistent(value.As<Napi::TypedArrayOf<T>>())),
        items_(array_.Value().Data()) {}

  T& operator[](std::size_t index) const { return items_[index]; }

  void publish(std::size_t first, std::size_t count) const { copy(false, first, count); }
  void fetch(std::size_t first, std::size_t count) const { copy(true, first, count); }

 private:
  void copy([[maybe_unused]] bool isInward, [[maybe_unused]] std::size_t first,
            [[maybe_unused]] std::size_t count) const {
#ifdef __wasm__
    if (count == 0) return;
    const Napi::HandleScope scope(array_.Env());
    napi_value array = nullptr;
    napi_get_reference_value(array_.Env(), array_, &array);
    // emnapi 1.11 applies an offset to only one side of the copy.
    if (first > 0) {
      const Napi::Object whole(array_.Env(), array);
      array = whole.Get("subarray")
                  .As<Napi::Function>()
                  .Call(whole, {Napi::Number::New(whole.Env(), first)});
    }
    if (emnapi_sync_memory(array_.Env(), isInward, &array, 0, count * sizeof(T)) != napi_ok)
      throw Napi::Error::New(array_.Env());
#endif
  }

  Napi::Reference<Napi::TypedArrayOf<T>> array_;
  T* items_ = nullptr;
};

}  // namespace cidc
