package com.example.shop

import java.lang.reflect.InvocationTargetException
import java.lang.reflect.Method
import java.util.function.Function
import kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.yield
import org.springframework.cache.annotation.Cacheable

/** The cells of the differential test that only Kotlin can write, each named form_type. */
open class Coroutines(private val origin: Function<String, String?>) {
  @Cacheable("a") open suspend fun PLAIN_SUSPEND(id: String): String? = read(id)

  @Cacheable("a", sync = true) open suspend fun SYNC_SUSPEND(id: String): String? = read(id)

  @Cacheable("a", unless = "#result == null")
  open suspend fun UNLESS_SUSPEND(id: String): String? = read(id)

  @Cacheable("a", key = "T(com.example.shop.Origin).tenant() + #p0")
  open suspend fun KEY_SUSPEND(id: String): String? = read(id)

  @Cacheable("a")
  open fun PLAIN_FLOW(id: String): Flow<String> = flow { origin.apply(id)?.let { emit(it) } }

  @Cacheable("a")
  open suspend fun PLAIN_SUSPENDED_FLOW(id: String): Flow<String> =
      read(id)?.let { flowOf(it) } ?: flowOf()

  private suspend fun read(id: String): String? = origin.apply(id).also { yield() }

  companion object {
    /** Calls one of the methods above from a coroutine, and collects what it gives. */
    @JvmStatic
    fun call(bean: Any, method: Method, id: String): Any? = runBlocking {
      val result =
          try {
            if (method.parameterCount == 1) method.invoke(bean, id)
            else suspendCoroutineUninterceptedOrReturn<Any?> { method.invoke(bean, id, it) }
          } catch (e: InvocationTargetException) {
            throw e.targetException
          }
      if (result is Flow<*>) result.toList().joinToString().ifEmpty { null } else result
    }
  }
}
