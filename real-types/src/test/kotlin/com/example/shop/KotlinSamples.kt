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
      "data class" to Sku("tea", numbers),
      "sealed data class" to Sku("tea", numbers, Colour.Named("red")))
}
