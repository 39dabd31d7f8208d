import type { TopicChoice } from './endpoints.js';

export const includesTopic = ({ topics, topicPattern }: TopicChoice, topic: string): boolean =>
  topics.includes(topic) || (topicPattern !== undefined && new RegExp(topicPattern, 'u').test(topic));
