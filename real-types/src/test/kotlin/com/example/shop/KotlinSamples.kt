package com.example.shop

data class Sku(val code: String, val sizes: List<Int>, val colour: Colour = Colour.Plain)

sealed interface Colour {
  object Plain : Colour

  data class Named(val name: String) : Colour
}

/** Its hash is another in each JVM, and it keeps it. */
data class Plan(val day: java.time.DayOfWeek, val seats: Int) {
  private val hashCode by lazy { 31 * day.hashCode() + seats }

  override fun hashCode() = hashCode
}

data class Shift(val day: java.time.DayOfWeek) {
  private val code by lazy { day.hashCode() }

  override fun hashCode() = code
}

/** Its objects have no equals, so only the very object equals one. */
sealed class Access(val rights: List<String>, val path: Regex) {
  object Owner : Access(mutableListOf("read", "write"), Regex(".*"))

  object Visitor : Access(emptyList(), Regex("public/.*"))
}

enum class Season { SUMMER, WINTER }

fun withDefault(): Map<String, Int> = mapOf("a" to 1).withDefault { 0 }

/** Kotlin picks another class for an empty collection, for one of one, and for one that is built. */
fun samples(size: Int): Map<String, Any> {
  val numbers = (0 until size).toList()
  return mapOf(
      "toList" to numbers,
      "toSet" to numbers.toSet(),
      "toMap" to numbers.associateWith { "n$it" }.toMap(),
      "buildList" to buildList { addAll(numbers) },
      "buildSet" to buildSet { addAll(numbers) },
      "buildMap" to buildMap { numbers.forEach { put(it, Sku("s", listOf(it))) } },
      "ArrayDeque" to ArrayDeque(numbers),
      "IntRange" to (0 until size),
      "Pair" to (size to Triple(Unit, numbers, null)),
      "kept hash" to numbers.associateBy { Plan(java.time.DayOfWeek.MONDAY, it) },
      "kept hash of any name" to mapOf(Shift(java.time.DayOfWeek.MONDAY) to size),
      "objects with state" to listOf(Access.Owner, Access.Visitor),
      "enum entries" to Season.entries,
      "data class" to Sku("tea", numbers),
      "sealed data class" to Sku("tea", numbers, Colour.Named("red")))
}
