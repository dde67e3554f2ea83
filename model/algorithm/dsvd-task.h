// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_TASK_H
#define DSVD_TASK_H

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace ns3::dsvd
{

/// Where a Task's promise keeps what the coroutine returned.
template <class T>
struct TaskValue
{
    void return_value(T returned)
    {
        value.emplace(std::move(returned));
    }

    T Take()
    {
        return std::move(*value);
    }

    std::optional<T> value;
};

template <>
struct TaskValue<void>
{
    void return_void()
    {
    }

    void Take()
    {
    }
};

/**
 * A coroutine that returns a T. It starts when it is awaited, and passes exceptions to whoever
 * awaits it. Destroying a suspended Task destroys its locals, and so the Tasks it awaits.
 */
template <class T = void>
class [[nodiscard]] Task
{
  public:
    struct promise_type;
    using Handle = std::coroutine_handle<promise_type>;

    struct ResumeCaller : std::suspend_always
    {
        std::coroutine_handle<> await_suspend(Handle finished) noexcept
        {
            return finished.promise().caller;
        }
    };

    struct promise_type : TaskValue<T>
    {
        Task get_return_object()
        {
            return Task(Handle::from_promise(*this));
        }

        std::suspend_always initial_suspend() noexcept
        {
            return {};
        }

        ResumeCaller final_suspend() noexcept
        {
            return {};
        }

        void unhandled_exception()
        {
            error = std::current_exception();
        }

        std::coroutine_handle<> caller{std::noop_coroutine()};
        std::exception_ptr error;
    };

    Task(Task&& other) noexcept
        : m_handle(std::exchange(other.m_handle, nullptr))
    {
    }

    Task& operator=(Task&&) = delete;

    ~Task()
    {
        if (m_handle)
        {
            m_handle.destroy();
        }
    }

    /// Runs the outermost Task to its first suspension.
    void Start()
    {
        m_handle.resume();
    }

    bool await_ready() const noexcept
    {
        return m_handle.done();
    }

    std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) noexcept
    {
        m_handle.promise().caller = caller;
        return m_handle;
    }

    T await_resume()
    {
        if (m_handle.promise().error)
        {
            std::rethrow_exception(m_handle.promise().error);
        }
        return m_handle.promise().Take();
    }

  private:
    explicit Task(Handle handle)
        : m_handle(handle)
    {
    }

    Handle m_handle;
};

} // namespace ns3::dsvd

#endif // DSVD_TASK_H
