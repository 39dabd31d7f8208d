import type { Reading } from './meter.js';

const count = (number: number): string => number.toLocaleString('en-US');

export function durationText(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** What matters most comes first, since a narrow terminal cuts the end off. */
export function progressText(reading: Reading, lagRecords: number | undefined): string {
  const { recordsRead, recordsWritten, recordsPerSecond, percent, secondsLeft } = reading;
  const parts = [
    percent !== undefined && `${percent}%`,
    secondsLeft !== undefined && `about ${durationText(secondsLeft)} left`,
    lagRecords !== undefined && `lag ${count(lagRecords)}`,
    `read ${count(recordsRead)} (${count(recordsPerSecond)}/s)`,
    `written ${count(recordsWritten)}`,
  ];
  return parts.filter(Boolean).join('; ');
}
